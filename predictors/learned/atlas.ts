import type { AccessPoint } from '../../traces/mobility-trace.js';
import type { PredictorContext } from '../predictor.js';

/** A cell of a square grid has eight around it; rooms in a building have more. */
const NEARBY = { open: 8, indoors: 12 };
/** For ordering nearby places only: how far apart a floor, or a step in the numbering, is taken to be. */
const FLOOR_METRES = 10;
const NUMBER_METRES = 1;
const OTHER_GROUP_METRES = 100;

export interface Place extends AccessPoint {
  edge: number;
  /** The number that ends its name, where it is in a group. Installers tend to number along a corridor. */
  serial: number | undefined;
  /** Its group and its floor in that group, as far as they are known. */
  zones: string[];
  /** The nearest known places, nearest first; worked out when first needed. */
  nearby: { place: Place; metres: number }[] | undefined;
}

export function metresBetween({ position: a }: Place, { position: b }: Place): number | undefined {
  return a && b && Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

function separation(a: Place, b: Place): number {
  const metres = metresBetween(a, b);
  if (a.group === undefined || a.group !== b.group) {
    return (metres ?? Number.POSITIVE_INFINITY) + (a.group === b.group ? 0 : OTHER_GROUP_METRES);
  }
  const floors = a.floor === undefined || b.floor === undefined ? 0 : Math.abs(a.floor - b.floor);
  const numbers = a.serial === undefined || b.serial === undefined ? 0 : Math.abs(a.serial - b.serial);
  return (metres ?? 0) + FLOOR_METRES * floors + NUMBER_METRES * Math.min(numbers, 2 * FLOOR_METRES);
}

/** Where the known edges are: those the operator listed, and those at which a client has been seen. */
export class Atlas {
  private readonly byEdge: (Place | undefined)[] = [];
  private readonly known: Place[] = [];
  private readonly surveyed: Place[] = [];

  constructor(private readonly context: PredictorContext) {
    this.redraw();
  }

  /** Reads every place afresh. */
  redraw(): void {
    const seen = this.known.splice(0);
    this.byEdge.length = this.surveyed.length = 0;
    for (const { edge } of seen) this.place(edge);
    for (let edge = 0; edge < this.context.edgeCount; edge++) if (this.context.placeOf(edge).position) this.place(edge);
  }

  /** Makes the edge known, if it was not. */
  place(edge: number): Place {
    let place = this.byEdge[edge];
    if (!place) {
      const { name, position, floor, group } = this.context.placeOf(edge);
      const digits = group === undefined || group === name ? undefined : /\d{1,9}$/.exec(name.slice(-9))?.[0];
      const zones =
        digits === undefined && (group === undefined || group === name)
          ? []
          : [`${group}`, ...(floor === undefined ? [] : [`${group}\n${floor}`])];
      place = {
        name,
        position,
        floor,
        group,
        edge,
        serial: digits ? Number(digits) : undefined,
        zones,
        nearby: undefined,
      };
      this.byEdge[edge] = place;
      this.known.push(place);
      for (const other of this.surveyed) this.consider(other, place);
    }
    return place;
  }

  nearby(place: Place): NonNullable<Place['nearby']> {
    if (!place.nearby) {
      place.nearby = [];
      this.surveyed.push(place);
      for (const other of this.known) if (other !== place) this.consider(place, other);
    }
    return place.nearby;
  }

  /** Ties go by name, so that the order in which places became known changes nothing. */
  private consider(place: Place, other: Place): void {
    const { nearby = [] } = place;
    const limit = place.group === undefined ? NEARBY.open : NEARBY.indoors;
    const metres = separation(place, other);
    if (metres === Number.POSITIVE_INFINITY) return;
    let rank = nearby.length;
    for (; rank > 0; rank--) {
      const ahead = nearby[rank - 1];
      if (ahead.metres < metres || (ahead.metres === metres && ahead.place.name < other.name)) break;
    }
    if (rank === limit) return;
    nearby.splice(rank, 0, { place: other, metres });
    if (nearby.length > limit) nearby.pop();
  }
}

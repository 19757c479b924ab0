import { IdHeap } from '../../common/id-heap.js';
import { NONE } from '../../common/ids.js';
import { type Random, randomIndex, shuffled } from '../../common/random.js';
import type { AccessPoint, Point } from '../mobility-trace.js';

const BLOCK_METRES = 140;
const SUBJECTS = 'Physics Maths Chemistry Computing Biology Design Law Music History Medicine'.split(' ');

export interface Building {
  /** The outdoor access point at its door. */
  junction: number;
  lobby: number;
  /** One access point on each floor above the lobby, upwards. */
  rooms: number[];
}

/** Buildings on a loose grid, each beside a junction of the paths. Numbers are indexes into `accessPoints`. */
export class CampusMap {
  readonly accessPoints: (AccessPoint & { position: Point })[] = [];
  readonly buildings: Building[] = [];
  /** The two middle buildings. */
  readonly canteen: Building;
  readonly library: Building;
  /** The junctions where people enter and leave. */
  readonly gates: number[];
  /** By access point: those that one can walk to directly. */
  readonly links: number[][] = [];
  /** By destination, then by access point: the next one on a shortest way. */
  private readonly nextHops = new Map<number, Int32Array>();

  constructor(count: number, random: Random) {
    const columns = Math.ceil(Math.sqrt(count));
    const sites = Array.from({ length: count }, (_, i) => ({
      x: Math.round(((i % columns) + 0.3 + 0.4 * random()) * BLOCK_METRES),
      y: Math.round((Math.floor(i / columns) + 0.3 + 0.4 * random()) * BLOCK_METRES),
    }));
    const middle = { x: (columns * BLOCK_METRES) / 2, y: (Math.ceil(count / columns) * BLOCK_METRES) / 2 };
    const offCentre = (i: number) => Math.hypot(sites[i].x - middle.x, sites[i].y - middle.y);
    const [canteen, library = canteen] = [...sites.keys()].sort((a, b) => offCentre(a) - offCentre(b));

    let subjects = 0;
    for (const [i, site] of sites.entries()) {
      const name = i === canteen ? 'Canteen' : i === library ? 'Library' : subjectName(subjects++);
      this.addBuilding(name, site, 2 + randomIndex(random, 2));
    }
    this.layPaths(columns, random);
    this.canteen = this.buildings[canteen];
    this.library = this.buildings[library];
    this.gates = [0, columns - 1, count - 1].map((i) => this.buildings[i].junction);
  }

  metresBetween(a: number, b: number): number {
    const [from, to] = [this.accessPoints[a].position, this.accessPoints[b].position];
    return Math.hypot(from.x - to.x, from.y - to.y);
  }

  /** The access points passed on a shortest way, without `from` and with `to`. */
  route(from: number, to: number): number[] {
    const next = this.nextHops.get(to) ?? this.findWaysTo(to);
    const route: number[] = [];
    for (let here = from; here !== to; here = next[here]) route.push(next[here]);
    return route;
  }

  private addBuilding(name: string, site: Point, floors: number): void {
    const add = (accessPoint: AccessPoint & { position: Point }, linkedTo: number) => {
      const id = this.accessPoints.push(accessPoint) - 1;
      this.links.push([]);
      if (linkedTo !== NONE) this.link(id, linkedTo);
      return id;
    };
    const junction = add({ name: `${name}-Outdoor`, position: site, group: name }, NONE);
    const inside: number[] = [];
    for (let floor = 0; floor <= floors; floor++) {
      const position = { x: site.x + 20 + 12 * floor, y: site.y + 25 + 14 * (floor % 2) };
      inside.push(add({ name: `${name}-AP${floor + 1}`, position, floor, group: name }, inside.at(-1) ?? junction));
    }
    this.buildings.push({ junction, lobby: inside[0], rooms: inside.slice(1) });
  }

  /** Every row is a path, and paths from most of its junctions join it to the row before. */
  private layPaths(columns: number, random: Random): void {
    const junctions = this.buildings.map(({ junction }) => junction);
    for (let start = 0; start < junctions.length; start += columns) {
      const row = junctions.slice(start, start + columns);
      for (let i = 1; i < row.length; i++) this.link(row[i - 1], row[i]);
      if (start === 0) continue;
      const crossings = shuffled([...row.keys()], random).slice(0, Math.ceil(row.length * 0.6));
      for (const i of crossings) this.link(row[i], junctions[start - columns + i]);
    }
  }

  private link(a: number, b: number): void {
    this.links[a].push(b);
    this.links[b].push(a);
  }

  private findWaysTo(destination: number): Int32Array {
    const next = new Int32Array(this.links.length);
    const metres = new Float64Array(this.links.length).fill(Number.POSITIVE_INFINITY);
    metres[destination] = 0;
    const queue = new IdHeap();
    queue.set(destination, 0);
    while (queue.size > 0) {
      const here = queue.pop();
      for (const neighbour of this.links[here]) {
        const through = metres[here] + this.metresBetween(here, neighbour);
        if (through >= metres[neighbour]) continue;
        metres[neighbour] = through;
        next[neighbour] = here;
        queue.set(neighbour, through);
      }
    }
    this.nextHops.set(destination, next);
    return next;
  }
}

function subjectName(index: number): string {
  const round = Math.floor(index / SUBJECTS.length);
  return SUBJECTS[index % SUBJECTS.length] + (round === 0 ? '' : round + 1);
}

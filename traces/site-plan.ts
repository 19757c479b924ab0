import { badOption, messageOf } from '../common/errors.js';
import { Names, NONE } from '../common/ids.js';
import { withGroup } from './access-points.js';
import { readEdgeMap } from './edge-map.js';
import type { AccessPoint, MobilityTrace } from './mobility-trace.js';

/** Names the edge that serves an access point; undefined leaves it an edge of its own. */
export type EdgeGrouping = (accessPoint: AccessPoint) => string | undefined;

const BUILT_IN: Record<string, EdgeGrouping> = {
  floor: ({ group, floor }) => (group === undefined || floor === undefined ? undefined : `${group} floor ${floor}`),
  building: ({ group }) => group,
};

export const BUILT_IN_GROUPINGS = ['ap', ...Object.keys(BUILT_IN)];

function byPattern(pattern: string): EdgeGrouping {
  try {
    const expression = new RegExp(pattern);
    return ({ name }) => {
      const match = expression.exec(name);
      return (match && (match.length > 1 ? match.slice(1).join('') : match[0])) || undefined;
    };
  } catch (error) {
    throw badOption(`--edge-pattern: ${messageOf(error)}`);
  }
}

/** `edges` is `ap`, `floor`, `building` or a map file. A pattern's groups, or else its whole match, name the edge. */
export async function loadGrouping(options: {
  edges?: string;
  edgePattern?: string;
}): Promise<EdgeGrouping | undefined> {
  const { edges, edgePattern } = options;
  if (edges !== undefined && edgePattern !== undefined) throw badOption('give --edges or --edge-pattern, not both');
  if (edgePattern !== undefined) return byPattern(edgePattern);
  if (edges === undefined || edges === 'ap') return undefined;
  if (BUILT_IN_GROUPINGS.includes(edges)) return BUILT_IN[edges];
  const map = await readEdgeMap(edges);
  return ({ name }) => map.get(name);
}

/** One place for several: at their centre, with the floor and group they all share. */
export function mergePlaces(name: string, members: readonly AccessPoint[]): AccessPoint {
  const positions = members.flatMap(({ position }) => position ?? []);
  const centre = (axis: 'x' | 'y') => positions.reduce((sum, position) => sum + position[axis], 0) / positions.length;
  const shared = <Key extends 'floor' | 'group'>(key: Key) =>
    members.every((member) => member[key] === members[0][key]) ? members[0]?.[key] : undefined;
  const position = positions.length > 0 ? { x: centre('x'), y: centre('y') } : undefined;
  return { name, position, floor: shared('floor'), group: shared('group') };
}

/** Which edge serves which access point, and what is known of each edge's place. */
export class SitePlan {
  private readonly listed: Map<string, AccessPoint>;
  private readonly members = new Map<string, AccessPoint[]>();

  constructor(
    accessPoints: readonly AccessPoint[],
    private readonly grouping?: EdgeGrouping,
  ) {
    this.listed = new Map(accessPoints.map((accessPoint) => [accessPoint.name, accessPoint]));
    for (const accessPoint of accessPoints) {
      const edge = this.edgeNameOf(accessPoint.name);
      const members = this.members.get(edge) ?? [];
      members.push(accessPoint);
      this.members.set(edge, members);
    }
  }

  get edgeNames(): string[] {
    return [...this.members.keys()];
  }

  edgeNameOf(name: string): string {
    return this.grouping?.(this.listed.get(name) ?? withGroup({ name })) ?? name;
  }

  membersOf(edge: string): readonly AccessPoint[] {
    return this.members.get(edge) ?? [];
  }

  placeOf(edge: string): AccessPoint {
    return mergePlaces(edge, this.members.get(edge) ?? [withGroup({ name: edge })]);
  }
}

/** The trace with edges as its places, the unvisited ones after the others. */
export function groupIntoEdges(trace: MobilityTrace, grouping?: EdgeGrouping): MobilityTrace {
  const accessPoints = [...trace.accessPoints, ...(trace.unvisited ?? [])];
  if (!grouping) return { ...trace, accessPoints, unvisited: [] };
  if (!trace.accessPoints.some(grouping)) {
    throw badOption(`--edges or --edge-pattern fits none of the access points, such as "${accessPoints[0].name}"`);
  }
  const plan = new SitePlan(accessPoints, grouping);
  const names = new Names();
  const edges = accessPoints.map(({ name }) => names.idOf(plan.edgeNameOf(name)));
  return {
    ...trace,
    places: trace.places.map((place) => (place === NONE ? NONE : edges[place])),
    accessPoints: names.list.map((name) => plan.placeOf(name)),
    unvisited: [],
  };
}

import { badOption } from '../../common/errors.js';
import type { AccessPoint } from '../../traces/mobility-trace.js';
import { defineTopology, type Link } from './topology.js';

function areaOf({ group, position }: AccessPoint, side: number): string | undefined {
  return group ?? (position && `area ${Math.floor(position.x / side)},${Math.floor(position.y / side)}`);
}

export const campus = defineTopology({
  name: 'campus',
  summary: "a tree made from the trace's access points: edges, a switch per building or area, and one gateway",
  parameters: {
    area: { summary: 'metres to the side of an area, for places in no building', default: 1000, min: 1, max: 1e6 },
  },
  create({ places }, { area }) {
    if (!places) throw badOption('the campus topology is made from a mobility trace; give one with --mobility');
    const names = [...places.map((place) => place.name), 'gateway'];
    const gateway = places.length;
    const links: Link[] = [];
    const switches = new Map<string, number>();
    const parentIn = (name: string | undefined) => {
      if (name === undefined) return gateway;
      let node = switches.get(name);
      if (node === undefined) {
        node = names.push(`${name} switch`) - 1;
        switches.set(name, node);
        links.push({ a: node, b: gateway });
      }
      return node;
    };
    for (const [edge, place] of places.entries()) {
      // An edge that serves a whole building stands where its switch would.
      links.push({ a: edge, b: parentIn(place.group === place.name ? undefined : areaOf(place, area)) });
    }
    return { names, links, edges: [...places.keys()], gateway };
  },
});

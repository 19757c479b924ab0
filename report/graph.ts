import type { Flow, Flows } from '../replay/sweep/flows.js';
import { meanOf } from '../replay/sweep/intervals.js';
import type { Point } from '../traces/mobility-trace.js';
import { FAINT_INK, INK, picture, RED, WIDTH } from './drawing.js';
import { counted, groupBy, whole } from './figures.js';
import { type Layout, layOut } from './graph-layout.js';
import { type Markup, markup, shortened } from './markup.js';

export const WORST_SHOWN = 10;
const MOST_LINKS = 1500;
const MOST_NAMED = 40;
const PADDING = { x: 60, y: 76 };
const LINK = '#6b7c8f';
const EDGE = '#4f9fd1';

export const coldOf = ({ streaming, seamless }: Flow) => streaming - seamless;

/** Most cold handovers first, since that is where a mend would help the most people. */
export const byColdness = (links: readonly Flow[]) =>
  links.toSorted((a, b) => coldOf(b) - coldOf(a) || a.streaming - b.streaming);

export const worstServed = ({ links }: Flows) => byColdness(links).filter(coldOf).slice(0, WORST_SHOWN);

const pairKey = ({ from, to }: Flow) => (from < to ? `${from} ${to}` : `${to} ${from}`);

/** Both directions as one line. The worst served are always among them. */
function busiestPairs({ links }: Flows, worst: Flow[]) {
  const all = [...groupBy(links, pairKey).values()].map((ways) => ({
    ...ways[0],
    handovers: ways.reduce((sum, way) => sum + way.handovers, 0),
  }));
  const needed = new Set(worst.map(pairKey));
  all.sort((a, b) => b.handovers - a.handovers);
  return { all, drawn: all.filter((pair, rank) => rank < MOST_LINKS || needed.has(pairKey(pair))) };
}

/** Bent to its own right, so that the two directions of a pair lie apart. */
function arrow(from: Point, to: Point, clearance: number): { drawn: Markup; middle: Point } {
  const [across, down] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(across, down) || 1;
  const bend = Math.max(16, 0.15 * length) / length;
  const control = { x: from.x + across / 2 - down * bend, y: from.y + down / 2 + across * bend };
  const angle = Math.atan2(to.y - control.y, to.x - control.x);
  const tip = { x: to.x - clearance * Math.cos(angle), y: to.y - clearance * Math.sin(angle) };
  const curve = markup`M${from.x} ${from.y}Q${control.x} ${control.y} ${tip.x} ${tip.y}`;
  return {
    drawn: markup`<path d="${curve}" fill="none" stroke="#fff" stroke-width="4.5"/><path d="${curve}" fill="none" stroke="${RED}" stroke-width="2.2" stroke-dasharray="6 2"/><path d="M1 0l-9 4v-8z" fill="${RED}" transform="translate(${tip.x} ${tip.y}) rotate(${(angle * 180) / Math.PI})"/>`,
    middle: { x: (from.x + 2 * control.x + tip.x) / 4, y: (from.y + 2 * control.y + tip.y) / 4 },
  };
}

const badge = ({ x, y }: Point, rank: number) =>
  markup`<circle cx="${x}" cy="${y}" r="9" fill="${RED}" stroke="#fff" stroke-width="1.5"/><text x="${x}" y="${y + 4}" text-anchor="middle" font-size="11" font-weight="700" fill="#fff">${rank}</text>`;

/** The nearest spot, from `reach` outwards, that is clear of all that is `taken` and inside the picture. */
function clearSpot(near: Point, reach: number, taken: Point[], height: number): Point {
  for (let step = 0; step < 400; step++) {
    const [distance, angle] = [reach + 1.5 * step, 2.4 * step - 0.8];
    const spot = { x: near.x + distance * Math.cos(angle), y: near.y + distance * Math.sin(angle) };
    const isInside = spot.x > 12 && spot.x < WIDTH - 12 && spot.y > 44 && spot.y < height - 48;
    if (isInside && taken.every(({ x, y }) => Math.hypot(x - spot.x, y - spot.y) > 19)) return spot;
  }
  return near;
}

function worstMarks(worst: Flow[], at: (place: number) => Point, radiusOf: (place: number) => number, height: number) {
  const arrows = worst.map(({ from, to }) => arrow(at(from), at(to), radiusOf(to) + 1));
  const isShort = ({ from, to }: Flow) => Math.hypot(at(from).x - at(to).x, at(from).y - at(to).y) < 70;
  const taken = worst.flatMap((flow, rank) => [
    at(flow.from),
    at(flow.to),
    ...(isShort(flow) ? [arrows[rank].middle] : []),
  ]);
  const badges = arrows.map(({ middle }, rank) => {
    // A badge would hide a short arrow, so it stands off at the end of a thread.
    const spot = clearSpot(middle, isShort(worst[rank]) ? 30 : 0, taken, height);
    taken.push(spot);
    return {
      spot,
      thread: markup`<path d="M${middle.x} ${middle.y}L${spot.x} ${spot.y}" stroke="${INK}" stroke-width="0.8"/>`,
    };
  });
  return {
    lines: [arrows.map(({ drawn }) => drawn), badges.map(({ thread }) => thread)],
    spots: [...taken],
    badges: badges.map(({ spot }, rank) => badge(spot, rank + 1)),
  };
}

/** Where edges are too many to name, the largest buildings are named instead, as far as there is room. */
function buildingNames({ places }: Flows, shown: number[], at: (place: number) => Point, taken: Point[]): Markup[] {
  const boxes = taken.map((spot) => ({ ...spot, reach: 9 }));
  const buildings = [...groupBy(shown, (place) => places[place].group ?? '')].filter(([name]) => name !== '');
  return buildings
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MOST_NAMED)
    .flatMap(([building, members]) => {
      const name = shortened(building, 18);
      const [x, middle] = (['x', 'y'] as const).map((axis) => meanOf(members.map((place) => at(place)[axis])));
      const reach = 3.6 * name.length + 3;
      const y = [0, 16, -16, 28, -28, 44, -44]
        .map((shift) => middle + shift)
        .find((y) => boxes.every((box) => Math.abs(box.x - x) > box.reach + reach || Math.abs(box.y - y) > 15));
      if (y === undefined) return [];
      boxes.push({ x, y, reach });
      return markup`<text x="${x}" y="${y + 4}" font-weight="600">${name}</text>`;
    });
}

function legend(y: number, hasWorst: boolean): Markup {
  return markup`<g font-size="12" fill="${FAINT_INK}"><circle cx="22" cy="${y}" r="5" fill="${EDGE}"/><text x="34" y="${y + 4}">an edge; larger is busier</text>
<path d="M220 ${y}h32" stroke="${LINK}" stroke-width="3"/><text x="260" y="${y + 4}">neighbours; thicker is more handovers</text>
${hasWorst && markup`<path d="M530 ${y}h44" stroke="${RED}" stroke-width="2.2" stroke-dasharray="6 2"/>${badge({ x: 552, y }, 1)}<text x="582" y="${y + 4}">worst served, numbered as in the table</text>`}</g>`;
}

function placementText({ points, positioned, isCompressed }: Layout): string {
  if (positioned === 0)
    return 'The edges have no positions that tell them apart, so neighbours are drawn near each other. This is not a map.';
  return [
    'Edges stand near their positions, and fan out where they share one.',
    positioned < points.length && `${whole(points.length - positioned)} without a position stand by their neighbours.`,
    isCompressed && 'Far places are drawn closer than they are, so this is not to scale.',
  ]
    .filter(Boolean)
    .join(' ');
}

export function drawGraph(flows: Flows): { svg: Markup; caption: string } {
  const worst = worstServed(flows);
  const { all, drawn } = busiestPairs(flows, worst);
  const loads = flows.places.map(() => 0);
  for (const { from, to, handovers } of all) for (const place of [from, to]) loads[place] += handovers;
  const shown = [...new Set(drawn.flatMap(({ from, to }) => [from, to]))];
  const indexes = new Map(shown.map((place, index) => [place, index]));
  const indexOf = (place: number) => indexes.get(place) as number;

  const isCrowded = shown.length > 100;
  const height = shown.length <= 6 ? 380 : isCrowded ? 820 : 600;
  const mostLoad = Math.max(...shown.map((place) => loads[place]));
  const radiusOf = (place: number) =>
    (isCrowded ? 1.6 : 3.5) + (isCrowded ? 4.5 : 6) * Math.sqrt(loads[place] / mostLoad);
  const layout = layOut(
    shown.map((place) => ({ position: flows.places[place].position, radius: radiusOf(place) })),
    drawn.map(({ from, to }) => ({ from: indexOf(from), to: indexOf(to) })),
    { x: WIDTH - 2 * PADDING.x, y: height - 2 * PADDING.y },
  );
  const at = (place: number) => ({
    x: layout.points[indexOf(place)].x + PADDING.x,
    y: layout.points[indexOf(place)].y + PADDING.y,
  });

  const lines = drawn.toReversed().map(({ from, to, handovers }) => {
    const weight = Math.sqrt(handovers / drawn[0].handovers);
    return markup`<path d="M${at(from).x} ${at(from).y}L${at(to).x} ${at(to).y}" stroke-width="${0.4 + 4 * weight}" opacity="${(isCrowded ? 0.2 : 0.4) + 0.5 * weight}"/>`;
  });
  const dots = shown.map(
    (place) =>
      markup`<circle cx="${at(place).x}" cy="${at(place).y}" r="${radiusOf(place)}"><title>${flows.places[place].name}: ${counted(loads[place], 'handover')} in and out</title></circle>`,
  );
  const names = (shown.length > MOST_NAMED ? [] : shown).map(
    (place) =>
      markup`<text x="${at(place).x}" y="${at(place).y + radiusOf(place) + 14}">${shortened(flows.places[place].name, 18)}</text>`,
  );
  const marks = worstMarks(worst, at, radiusOf, height);

  const size = `${counted(flows.places.length, 'edge')} and ${counted(all.length, 'pair')} of neighbours`;
  const cut = drawn.length < all.length ? `; the ${whole(drawn.length)} busiest pairs are drawn` : '';
  const caption = `Handovers joined ${size}${cut}. ${placementText(layout)}`;
  const content = markup`<g stroke="${LINK}" stroke-linecap="round">${lines}</g>${!isCrowded && marks.lines}
<g class="edges" fill="${EDGE}" stroke="#fff" stroke-width="0.6">${dots}</g>${isCrowded && marks.lines}
<g font-size="11" text-anchor="middle" stroke="#fff" stroke-width="3" paint-order="stroke">${shown.length > MOST_NAMED ? buildingNames(flows, shown, at, marks.spots) : names}</g>${marks.badges}${legend(height - 20, worst.length > 0)}`;
  return { svg: picture('Neighbour graph', caption, height, content), caption };
}

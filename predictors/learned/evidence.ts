import { NONE } from '../../common/ids.js';
import { type Atlas, metresBetween, type Place } from './atlas.js';
import { Candidates, ELSEWHERE } from './candidates.js';
import { F, FEATURE_COUNT, type Input } from './features.js';
import { type ClientHistory, dayPartOf, type EdgeHistory, type History, type Rate, stayClassOf } from './history.js';
import { conditional, EDGE_SPAN, fading, type Tally } from './tally.js';

/** An edge two steps away is a candidate if at least this share of walks would lead there. */
const LEAST_REACH = 0.01;

/** 1 for what has just happened, a half after `scale` seconds, and on towards 0. */
const freshness = (age: number, scale: number) => scale / (scale + Math.max(0, age));

/** A rate's distance from the usual third, trusted as far as it has been observed. */
const excess = ({ chances, times }: Rate) => (3 * times - chances) / (chances + 3);

/** The cosine of the turn at `via`; 0 where positions are missing or coincide. */
function straightness(from: Place, via: Place, to: Place): number {
  const [a, b, c] = [from.position, via.position, to.position];
  if (!a || !b || !c) return 0;
  const lengths = (metresBetween(from, via) ?? 0) * (metresBetween(via, to) ?? 0);
  return lengths === 0 ? 0 : ((b.x - a.x) * (c.x - b.x) + (b.y - a.y) * (c.y - b.y)) / lengths;
}

/** Gathers, for one client about to leave one edge, the candidates and what speaks for each. */
export class Evidence {
  readonly candidates = new Candidates();
  /** Of the latest gathering. */
  stayClass = 0;
  exitsSeen = 0;
  private time = 0;

  constructor(
    private readonly history: History,
    private readonly atlas: Atlas,
    private readonly uses: Record<Input, boolean>,
  ) {}

  gather(id: number, edge: number, time: number): void {
    const { candidates, uses } = this;
    const known = this.history.clients.peek(id);
    const client = known?.trail[0] === edge ? known : undefined;
    const here = uses.crowd ? this.history.edges[edge] : undefined;
    this.time = time;
    this.stayClass = client && uses.stay ? stayClassOf(time - client.arrivedAt) : 0;
    this.exitsSeen = here ? here.exits.total * this.fade(here.exits) : 0;

    candidates.reset(edge);
    this.nominate(edge, here, client);
    if (here) this.weighCrowd(here, client?.trail[1] ?? NONE);
    if (client && uses.client) this.weighClient(client);
    if (client && uses.client && here) this.weighLikeMinded(id, here);
    if (client && uses['ping-pong']) this.weighTrail(client, here);
    if (uses.place) this.weighPlaces(this.atlas.place(edge), client);
    candidates.set(ELSEWHERE, F.elsewhere, 1);
    candidates.set(ELSEWHERE, F.elsewhereByExits, Math.log1p(this.exitsSeen) / 2);
    candidates.set(ELSEWHERE, F.elsewhereByCandidates, Math.log(candidates.rows) / 2);
    if (client && uses.client) candidates.set(ELSEWHERE, F.elsewhereByOwnVisits, Math.log1p(client.visits.total) / 2);
  }

  /** The surest sources first, since there is room for only so many. */
  private nominate(edge: number, here: EdgeHistory | undefined, client: ClientHistory | undefined): void {
    const { candidates, uses, atlas } = this;
    if (client && uses['ping-pong']) for (const earlier of client.trail) candidates.nominate(earlier);
    if (here) this.nominateAll(here.exits, 0);
    if (client && uses.client) this.nominateAll(client.visits, 0.05 * client.visits.total);
    if (uses.place) for (const { place } of atlas.nearby(atlas.place(edge))) candidates.nominate(place.edge);
    if (here) this.nominateAll(here.entries, 0);
    if (client && uses.client) this.nominateAll(client.visits, 0);
    if (here) this.nominateAll(here.companions, 0.02 * here.companions.total);
    if (here) this.followTwoSteps(here);
    if (uses.place && uses.crowd) {
      for (const zone of atlas.place(edge).zones) {
        const exits = this.history.zones.get(zone);
        if (exits) this.nominateAll(exits, 0.03 * exits.total);
      }
    }
  }

  private nominateAll({ keys, counts }: Tally, least: number): void {
    for (let index = 0; index < keys.length; index++) if (counts[index] >= least) this.candidates.nominate(keys[index]);
  }

  /** Edges two ties away; common ties count for less the more ties they have (Adamic and Adar, 2003). */
  private followTwoSteps({ ties }: EdgeHistory): void {
    const { candidates } = this;
    const { features } = candidates;
    const { twoSteps, commonTies } = F;
    for (let first = 0; first < ties.keys.length; first++) {
      const onward = this.history.edges[ties.keys[first]]?.ties;
      if (!onward) continue;
      const share = ties.counts[first] / (ties.total + 1) / onward.total;
      const rarity = 1 / Math.log(2 + onward.keys.length);
      for (let second = 0; second < onward.keys.length; second++) {
        const reach = share * onward.counts[second];
        if (reach >= LEAST_REACH) candidates.nominate(onward.keys[second]);
        const row = candidates.rowOf(onward.keys[second]);
        if (row === ELSEWHERE) continue;
        features[row * FEATURE_COUNT + twoSteps] += reach;
        features[row * FEATURE_COUNT + commonTies] += rarity;
      }
    }
    candidates.reshape(F.twoSteps, (reach) => Math.log1p(100 * reach) / 2);
    candidates.reshape(F.commonTies, Math.log1p);
  }

  /** Where this edge's other visitors go, each weighed by how many places it shares with this client. */
  private weighLikeMinded(id: number, { visitors }: EdgeHistory): void {
    const { candidates } = this;
    let total = 0.01;
    for (const visitor of visitors) {
      const places = visitor === id ? undefined : this.history.clients.peek(visitor)?.visits.keys;
      if (!places) continue;
      let shared = 0;
      for (const place of places) shared += candidates.get(place, F.ownVisited);
      const overlap = (1 + shared) / Math.sqrt(places.length);
      const likeness = overlap * overlap * overlap;
      total += likeness;
      for (const place of places) candidates.add(place, F.likeMinded, likeness);
    }
    candidates.reshape(F.likeMinded, (likeness) => 2 * Math.sqrt(likeness / total));
  }

  private weighCrowd(here: EdgeHistory, origin: number): void {
    const { candidates, uses, time, history } = this;
    this.count(here.exits, 0, F.exits, F.exitShare);
    this.count(here.entries, 0, F.entries, F.entryShare);
    this.count(here.ties, 0, NONE, F.ties);
    this.count(here.exitsByPeople, 0, F.exitsByPeople, NONE);
    this.count(here.companions, 0, NONE, F.companions);
    if (uses.stay) this.count(here.exitsByStay, this.stayClass, NONE, F.exitsByStay);
    if (uses['time-of-day']) this.count(here.exitsByDayPart, dayPartOf(time), NONE, F.exitsByDayPart);
    if (uses.recency) this.recall(here.exits, F.exitJustNow, F.exitLately);
    const before = origin === NONE ? undefined : history.edges[origin];
    if (before) {
      this.count(here.exitsByOrigin, origin, F.exitsByOrigin, F.exitShareByOrigin);
      const { keys, counts } = here.exitsByOrigin;
      for (let index = 0; index < keys.length; index++) {
        const from = Math.floor(keys[index] / EDGE_SPAN);
        if (keys[index] - from * EDGE_SPAN === origin) candidates.add(from, F.retraced, Math.log1p(counts[index]));
      }
      this.count(before.twoAhead, 0, NONE, F.twoAheadOfOrigin);
      this.count(before.companions, 0, NONE, F.companionsOfOrigin);
      this.count(before.exits, 0, NONE, F.besideOrigin);
    }
    for (let row = 1; row < candidates.rows; row++) {
      const there = history.edges[candidates.edges[row]];
      if (!there) {
        candidates.set(row, F.neverVisited, 1);
        continue;
      }
      candidates.set(row, F.people, Math.log1p(there.people) / 2);
      candidates.set(row, F.passage, excess(there.passing));
      candidates.set(row, F.popularity, Math.log1p(there.visits) / 4);
      if (!uses.recency) continue;
      candidates.set(row, F.visitedLately, freshness(time - there.visitedAt, 600));
      // An edge that others no longer reach has probably been taken down.
      candidates.set(row, F.idle, 1 - freshness(here.visitedAt - there.visitedAt, 86_400));
    }
  }

  private weighClient(client: ClientHistory): void {
    const { candidates, uses, time } = this;
    const [edge, origin] = client.trail;
    this.count(client.visits, 0, F.ownVisits, F.ownVisitShare);
    this.count(client.hours, 0, NONE, F.ownHourShare);
    this.count(client.exits, edge, F.ownExits, F.ownExitShare);
    if (origin !== NONE) this.count(client.exitsByOrigin, conditional(origin, edge), NONE, F.ownExitsByOrigin);
    if (uses['time-of-day']) this.count(client.visitsByDayPart, dayPartOf(time), NONE, F.ownVisitsByDayPart);
    if (uses.recency) this.recall(client.visits, F.ownVisitJustNow, F.ownVisitLately);
    for (const visited of client.visits.keys) candidates.add(visited, F.ownVisited, 1);

    const { keys, counts, times } = client.exits;
    let latest = NONE;
    for (let index = 0; index < keys.length; index++) {
      const from = Math.floor(keys[index] / EDGE_SPAN);
      if (keys[index] - from * EDGE_SPAN === edge) candidates.add(from, F.ownEntries, Math.log1p(counts[index]));
      if (from === edge && (latest === NONE || times[index] >= times[latest])) latest = index;
    }
    if (latest !== NONE && uses.recency) candidates.add(keys[latest] - edge * EDGE_SPAN, F.ownLatestExit, 1);
  }

  private weighTrail(client: ClientHistory, here: EdgeHistory | undefined): void {
    const { candidates, uses } = this;
    const { trail } = client;
    const back = trail[1];
    candidates.add(back, F.back, 1);
    if (trail[2] === trail[0]) candidates.add(back, F.backAgain, 1);
    if (here) candidates.add(back, F.backByEdge, excess(here.returning));
    if (uses.client) candidates.add(back, F.backByClient, excess(client.returning));
    if (uses.stay && client.lastStay >= 0)
      candidates.add(back, F.backAfterLongStay, Math.log1p(client.lastStay) / 2 - 2);
    candidates.add(trail[2], F.twoBack, 1);
    candidates.add(trail[3], F.threeBack, 1);
    candidates.add(trail[4], F.fourBack, 1);
  }

  private weighPlaces(here: Place, client: ClientHistory | undefined): void {
    const { candidates, atlas } = this;
    const nearby = atlas.nearby(here);
    for (const { place } of nearby) candidates.add(place.edge, F.nearby, 1);
    for (const [level, zone] of here.zones.entries()) {
      const exits = this.uses.crowd ? this.history.zones.get(zone) : undefined;
      if (exits) this.count(exits, 0, NONE, level === 0 ? F.exitsOfGroup : F.exitsOfFloor);
    }
    // Distances are in units of the local spacing, so that one model serves rooms and city blocks.
    const spacing = Math.max(10, nearby[0]?.metres ?? 0);
    const previous = client && client.trail[1] !== NONE ? atlas.place(client.trail[1]) : undefined;
    const earlier = client && client.trail[3] !== NONE ? atlas.place(client.trail[3]) : undefined;
    const hours = this.uses.client ? client?.hours : undefined;
    const home = hours?.keys.length
      ? atlas.place(hours.keys[hours.counts.indexOf(Math.max(...hours.counts))])
      : undefined;
    for (let row = 1; row < candidates.rows; row++) {
      const there = atlas.place(candidates.edges[row]);
      const metres = metresBetween(here, there);
      if (metres !== undefined) {
        candidates.set(row, F.distance, Math.log1p(metres / spacing));
        if (metres < 1.2 * spacing) candidates.set(row, F.adjacent, 1);
        if (previous) candidates.set(row, F.onward, straightness(previous, here, there));
        if (earlier) candidates.set(row, F.onwardOfTrail, straightness(earlier, here, there));
      }
      if (home?.floor !== undefined && home.floor === there.floor && home.group === there.group)
        candidates.set(row, F.homeFloor, 1);
      if (here.group === undefined || here.group !== there.group) continue;
      candidates.set(row, F.sameGroup, 1);
      if (here.floor !== undefined && there.floor !== undefined) {
        if (here.floor === there.floor) candidates.set(row, F.sameFloor, 1);
        else candidates.set(row, F.floorsApart, Math.min(3, Math.abs(here.floor - there.floor) - 1));
      }
      if (here.serial !== undefined && there.serial !== undefined) {
        candidates.set(row, F.serialNearness, freshness(Math.abs(here.serial - there.serial) - 1, 2));
      }
    }
  }

  /** Enters the rows of a tally that meet a condition: as a damped count, and as a damped share of those rows. */
  private count(tally: Tally, condition: number, countFeature: number, shareFeature: number): void {
    const { candidates } = this;
    const { keys, counts } = tally;
    const base = condition * EDGE_SPAN;
    const fade = this.fade(tally);
    let total = 0;
    for (let index = 0; index < keys.length; index++) {
      if (keys[index] >= base && keys[index] < base + EDGE_SPAN) total += counts[index] * fade;
    }
    for (let index = 0; total > 0 && index < keys.length; index++) {
      const edge = keys[index] - base;
      if (edge < 0 || edge >= EDGE_SPAN) continue;
      const count = counts[index] * fade;
      if (countFeature !== NONE) candidates.add(edge, countFeature, Math.log1p(count));
      if (shareFeature !== NONE) candidates.add(edge, shareFeature, 2 * Math.sqrt(count / (total + 1)));
    }
  }

  private recall({ keys, times }: Tally, minutesFeature: number, hoursFeature: number): void {
    for (let index = 0; index < keys.length; index++) {
      this.candidates.add(keys[index], minutesFeature, freshness(this.time - times[index], 120));
      this.candidates.add(keys[index], hoursFeature, freshness(this.time - times[index], 7200));
    }
  }

  private fade(tally: Tally): number {
    return fading(tally.at, this.time, this.history.halfLife);
  }
}

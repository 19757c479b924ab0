import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { NONE } from '../../common/ids.js';
import { seededRandom } from '../../common/random.js';
import { replay } from '../../replay/replay.js';
import { phaseOf } from '../../replay/workloads/roaming.js';
import { loadMobility } from '../../traces/load-mobility.js';
import { iso, testServer } from '../server/harness.js';
import { dataPath, describeWith } from '../support/needs.js';
import { associationFile } from '../support/traces.js';
import { startEdges, viewer } from './pilot.js';

const SEGMENT = 20;
const SECONDS = 3600;
const NOON = Date.UTC(2014, 0, 2, 12) / 1000;
/** Longer than the trace, since a live server also takes requests as signs of life. */
const GAP = 2 * SECONDS;

/** The hour after noon of the ten clients with the most events in it, wherever they went. */
async function busiestClients() {
  const { times, clients, places, accessPoints } = await loadMobility([dataPath('kth/2014_01_02.csv')]);
  const rows = [...times]
    .map((time, row) => [time - NOON, clients[row], accessPoints[places[row]].name])
    .filter(([time]) => time >= 0 && time < SECONDS);
  const counts = new Map();
  for (const [, client] of rows) counts.set(client, (counts.get(client) ?? 0) + 1);
  const cast = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a)).slice(0, 10);
  return associationFile([
    ...rows.filter(([, client]) => cast.includes(client)),
    ...cast.map((client) => [SECONDS, client, 'OFF']),
  ]);
}

/** Counts the HTTP requests that agents and players have under way. */
function watchRequests() {
  const open = new Set();
  const watchers = {
    'undici:request:create': ({ request }) => open.add(request),
    'undici:request:trailers': ({ request }) => open.delete(request),
    'undici:request:error': ({ request }) => open.delete(request),
  };
  for (const [channel, watcher] of Object.entries(watchers)) {
    subscribe(channel, watcher);
    onTestFinished(() => unsubscribe(channel, watcher));
  }
  return open;
}

/** Gives a function that waits until every report, order and transfer has had its effect. */
function settler(core, agents) {
  const requests = watchRequests();
  const links = Object.keys(agents).map((name) => [core.edges.find(name), agents[name]]);
  const ordered = new Set();
  for (const [edge] of links) edge.agent.socket.onAnyOutgoing((event) => event !== 'inspect' && ordered.add(edge));
  const isReported = ([edge, agent]) => JSON.stringify(edge.totals) === JSON.stringify(agent.totals());
  return async () => {
    do {
      const edges = [...ordered];
      ordered.clear();
      // An agent answers only after it has taken the orders before the question.
      await Promise.all(edges.map(({ agent }) => agent.timeout(60_000).emitWithAck('inspect')));
      for (let calm = 0; calm < 3; await nextTurn()) calm = requests.size === 0 ? calm + 1 : 0;
      vi.advanceTimersByTime(200);
      for (let turn = 0; turn < 20 && !links.every(isReported); turn++) await nextTurn();
    } while (ordered.size > 0 || !links.every(isReported));
  };
}

/** Real agents, sockets and HTTP, on a clock that waits for them: so a slow machine changes nothing. */
async function playLive(file, strategy) {
  const { times, clients, places, accessPoints, clientNames } = await loadMobility([file]);
  // Agents pace their reports by the clock, which has to keep step with the trace and not with the machine.
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] });
  const chance = vi.spyOn(Math, 'random').mockImplementation(seededRandom(1));
  onTestFinished(() => chance.mockRestore());
  onTestFinished(() => vi.useRealTimers());
  const server = await testServer({ strategy, gap: GAP, clock: { now: times[0] } });
  const names = accessPoints.map(({ name }) => name);
  const { agents } = await startEdges(server.url, names, () => ({ strategy }));
  const people = clientNames.map((_, client) => ({
    name: `client-${client}`,
    player: viewer(`video${client}`, { sid: `client-${client}`, seconds: SEGMENT }),
    phase: phaseOf({ seed: 1, segmentSeconds: SEGMENT }, client),
    due: Infinity,
    agent: undefined,
  }));
  const settle = settler(server.core, agents);
  async function play(person, time, nextDue) {
    server.clock.now = time;
    await person.player.play(person.agent);
    person.due = nextDue;
    await settle();
  }

  for (const [row, time] of times.entries()) {
    for (;;) {
      const next = people.reduce((first, person) => (person.due < first.due ? person : first));
      if (next.due >= time) break;
      await play(next, next.due, next.due + SEGMENT);
    }
    const person = people[clients[row]];
    const wasAway = person.agent === undefined;
    server.clock.now = time;
    await server.api('post', 'events', [{ time: iso(time), client: person.name, ap: names[places[row]] ?? null }]);
    person.agent = agents[names[places[row]]];
    await settle();
    if (places[row] === NONE) person.due = Infinity;
    else if (wasAway) await play(person, time, time - person.phase + SEGMENT);
  }
  return server.statistics();
}

describeWith({ data: ['kth'] }, 'the same KTH hour, live and in replay', () => {
  test.each(['roam'])(
    '%s: seamless within 3 points, overhead within a tenth',
    async (strategy) => {
      const mobility = await busiestClients();
      // The live clock stands still during a transfer, which is what instant mode does.
      const [simulated] = (await replay({ mobility, strategy, segment: SEGMENT, gap: GAP, mode: 'instant' })).results;
      const live = await playLive(mobility, strategy);
      const figures = (run) =>
        `${run.seamlessRatio.toFixed(3)} of ${run.streamingHandovers} at ${run.overhead.toFixed(3)}`;
      console.log(`${strategy}, ${live.agents} agents: live ${figures(live)}, replay ${figures(simulated)}`);
      expect(live.handovers).toBe(simulated.handovers);
      expect(live.handovers).toBeGreaterThan(100);
      expect(Math.abs(live.seamlessRatio - simulated.seamlessRatio)).toBeLessThan(0.03);
      expect(Math.abs(live.overhead / simulated.overhead - 1)).toBeLessThan(0.1);
    },
    300_000,
  );
});

// A server under a large campus: 5,000 access points, 500 agents and 100,000 clients, all synthetic and on loopback.
//   node bench/server.mjs [--seconds 20] [--clients 100000] [--viewers 1000] [--rate 5000] [--servers 2] [--soak 600]
// With --servers above 1 it starts a redis-server too. The agents are sockets that speak the protocol and store nothing.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { io } from 'socket.io-client';
import { Agent } from 'undici';
import { randomIndex, seededRandom } from '../dist/common/random.js';
import { AGENT_NAMESPACE, emptyEdgeTotals, PROTOCOL_VERSION } from '../dist/protocol/messages.js';

const text = (usual) => ({ type: 'string', default: usual });
const { values } = parseArgs({
  options: {
    seconds: text('20'),
    servers: text('1'),
    soak: text('0'),
    rate: text('5000'),
    clients: text('100000'),
    viewers: text('1000'),
    node: text(''),
  },
});
const [seconds, serverCount, soak, rate] = [values.seconds, values.servers, values.soak, values.rate].map(Number);
const [COLUMNS, ROWS, APS_PER_EDGE, CLIENTS, VIEWERS] = [25, 20, 10, Number(values.clients), Number(values.viewers)];
const EDGES = COLUMNS * ROWS;
const TOKEN = 'token-of-the-benchmark';
const folder = mkdtempSync(join(tmpdir(), 'roamcache-bench-'));
const children = [];
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
const random = seededRandom(1);
const dispatcher = new Agent();

async function start(command, args, sign) {
  const child = spawn(command, args, {
    env: { ...process.env, ROAMCACHE_TOKEN: TOKEN },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  children.unshift(child);
  let said = '';
  return await new Promise((resolve, reject) => {
    child.stdout.on('data', (more) => {
      said += more;
      if (sign.test(said)) resolve({ pid: child.pid, said: sign.exec(said)[0] });
    });
    child.once('error', reject).once('exit', () => reject(new Error(`${command} ended: ${said}`)));
  });
}

async function startServers() {
  const list = Array.from({ length: EDGES * APS_PER_EDGE }, (_, index) => {
    const [edge, ap] = [Math.floor(index / APS_PER_EDGE), index % APS_PER_EDGE];
    return `Bldg${edge}AP${ap},${100 * (edge % COLUMNS) + ap},${100 * Math.floor(edge / COLUMNS)}`;
  });
  writeFileSync(join(folder, 'aps.csv'), `name,x,y\n${list.join('\n')}\n`);
  const port = 20_000 + (process.pid % 10_000);
  const redis = serverCount > 1 ? ['--redis', `redis://127.0.0.1:${port}`] : [];
  if (serverCount > 1) {
    const settings = ['--bind', '127.0.0.1', '--port', port, '--dir', folder, '--appendonly', 'yes', '--save', ''];
    await start('redis-server', settings, /Ready to accept/);
  }
  const servers = [];
  for (let index = 0; index < serverCount; index++) {
    const data = join(folder, `server-${index}`);
    const site = ['--aps', join(folder, 'aps.csv'), '--edges', 'building'];
    const args = ['server', '--listen', '127.0.0.1:0', '--data', data, '--log-level', 'warn', ...site, ...redis];
    const cli = [...values.node.split(' ').filter(Boolean), join(import.meta.dirname, '../dist/cli/main.js')];
    const { pid, said: url } = await start(process.execPath, [...cli, ...args], /http:\S+(?=\n)/);
    servers.push({ pid, url, data });
  }
  return servers;
}

const edgeOf = Int32Array.from({ length: CLIENTS }, () => randomIndex(random, EDGES));
/** By viewer: when its latest move was posted, until the order for it has come. */
const movedAt = new Map();
let delays = [];

async function connectAgents(servers) {
  const agents = Array.from({ length: EDGES }, (_, edge) => {
    const auth = {
      protocol: PROTOCOL_VERSION,
      token: TOKEN,
      edge: `Bldg${edge}`,
      run: 'bench',
      peerUrl: `http://127.0.0.1/${edge}`,
    };
    const socket = io(servers[edge % serverCount].url + AGENT_NAMESPACE, {
      auth,
      transports: ['websocket'],
      forceNew: true,
    });
    socket.on('arrived', (_, answer) => answer(false));
    socket.on('prefetch', ({ kind, objects }) => {
      const viewer = Number(objects[0].url.split('/')[3]);
      if (kind !== 'arrival' || !movedAt.has(viewer)) return;
      delays.push(performance.now() - movedAt.get(viewer));
      movedAt.delete(viewer);
    });
    return { socket, totals: emptyEdgeTotals(), sequence: 0 };
  });
  await Promise.all(agents.map(({ socket }) => once(socket, 'welcome')));
  return agents;
}

/** Each viewer asks for a segment of 1 MB every 4 seconds, and its agent reports that at once. */
function play(agents) {
  const begun = performance.now();
  let requests = 0;
  return setInterval(() => {
    for (const due = ((performance.now() - begun) / 4000) * VIEWERS; requests < due; requests++) {
      const viewer = requests % VIEWERS;
      const agent = agents[edgeOf[viewer]];
      const objects = [{ url: `http://127.0.0.1/${viewer}/${requests}.m4s`, bytes: 1e6, realTime: false }];
      agent.totals.deliveredBytes += 1e6;
      const request = { client: `client-${viewer}`, held: false, next: { objects, interval: 4 } };
      agent.socket.emit(
        'report',
        { sequence: ++agent.sequence, requests: [request], totals: agent.totals, congested: false },
        () => {},
      );
    }
  }, 10);
}

/** A client reports at an access point: with the chance `moves`, one of a building next to its own. */
function eventOf(client, moves, time) {
  if (random() < moves) {
    const step = [1, -1, COLUMNS, -COLUMNS][Math.floor(4 * random() ** 2)];
    edgeOf[client] = (edgeOf[client] + step + EDGES) % EDGES;
    if (client < VIEWERS) movedAt.set(client, performance.now());
  }
  return { time, client: `client-${client}`, ap: `Bldg${edgeOf[client]}AP${randomIndex(random, APS_PER_EDGE)}` };
}

let nextClient = 0;
async function post({ url }, count, moves) {
  const time = new Date().toISOString();
  const events = Array.from({ length: count }, () => {
    // A prime stride visits everyone, with the viewers spread out.
    nextClient = (nextClient + 37_057) % CLIENTS;
    return eventOf(nextClient, moves, time);
  });
  const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
  const answer = await dispatcher.request({
    origin: url,
    path: '/api/v1/events',
    method: 'POST',
    headers,
    body: JSON.stringify(events),
  });
  const result = await answer.body.json();
  if (answer.statusCode !== 200) throw new Error(result.error);
  return result.accepted;
}

async function flatOut(servers, moves) {
  const begun = performance.now();
  let stored = 0;
  const poster = async (_, index) => {
    while (performance.now() - begun < 1000 * seconds) {
      const accepted = await post(servers[index % serverCount], 500, moves);
      stored += accepted;
    }
  };
  await Promise.all(Array.from({ length: 4 }, poster));
  return Math.round((1000 * stored) / (performance.now() - begun));
}

/** Posts on a fixed beat, whether or not earlier posts have been answered. */
async function paced(servers, moves, duration) {
  // Reports that queued up behind a flood are no part of this measure.
  await sleep(3000);
  const [begun, open] = [performance.now(), new Set()];
  delays = [];
  movedAt.clear();
  for (let beat = 0; beat < 100 * duration; beat++) {
    await sleep(begun + 10 * beat - performance.now());
    if (open.size > 1000) return `fell ten seconds behind`;
    const answered = post(servers[beat % serverCount], rate / 100, moves).finally(() => open.delete(answered));
    open.add(answered);
  }
  await Promise.all(open);
  delays.sort((a, b) => a - b);
  const at = (share) => delays[Math.floor(share * delays.length)]?.toFixed(1);
  return `p50 ${at(0.5)} ms, p99 ${at(0.99)} ms, over ${delays.length} orders`;
}

const residentOf = ({ pid }) =>
  Math.round(Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1000);

let player;
let agents = [];
try {
  const servers = await startServers();
  agents = await connectAgents(servers);
  for (let posted = 0; posted < CLIENTS; posted += 1000) await post(servers[0], 1000, 0);
  player = play(agents);
  await sleep(4000);
  console.log(
    `${serverCount} server(s), ${EDGES * APS_PER_EDGE} access points, ${EDGES} agents, ${CLIENTS} clients, ${VIEWERS} of them playing`,
  );
  for (const moves of soak > 0 ? [] : [0.5, 1]) {
    const share = `${100 * moves}% of them handovers`;
    console.log(`stored events a second, ${share}: ${await flatOut(servers, moves)} (target 10000)`);
    console.log(
      `event to prefetch order at ${rate} a second, ${share}: ${await paced(servers, moves, seconds)} (target p99 50 ms)`,
    );
  }
  for (let minute = 1; minute <= soak / 60; minute++) {
    const outcome = await paced(servers, 0.5, 60);
    console.log(`minute ${minute}: ${servers.map(residentOf).join(' and ')} MB resident; ${outcome}`);
  }
  const begun = performance.now();
  await dispatcher.request({
    origin: servers[0].url,
    path: '/api/v1/jobs/snapshot',
    method: 'POST',
    headers: { authorization: `Bearer ${TOKEN}` },
  });
  console.log(`a snapshot of the model: ${((performance.now() - begun) / 1000).toFixed(1)} s`);
  const stored = Math.round(statSync(join(servers[0].data, 'roamcache.sqlite')).size / 1e6);
  console.log(`at the end: ${servers.map(residentOf).join(' and ')} MB resident, a database of ${stored} MB`);
} finally {
  clearInterval(player);
  for (const { socket } of agents) socket.close();
  await dispatcher.destroy();
  for (const child of children) if (child.pid && child.exitCode === null && child.kill()) await once(child, 'exit');
}

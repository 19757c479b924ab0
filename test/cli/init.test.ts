import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { agentOptionsIn } from '../../cli/config/agent-options.js';
import { loadConfig } from '../../cli/config/config.js';
import { planPilot } from '../../cli/config/pilot-plan.js';
import { configTexts } from '../../cli/config/pilot-text.js';
import { serverOptionsIn } from '../../cli/config/server-options.js';
import { cliJson, runCli, startCli } from '../support/cli.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const ORIGIN = 'http://127.0.0.1:9000';
const init = (cwd, flags = '') => runCli(`init --origin ${ORIGIN} ${flags}`.trim().split(' '), { cwd });

async function listeningUrl({ output }) {
  await vi.waitFor(() => expect(output).toMatchObject({ stdout: expect.stringContaining('listening') }), 60_000);
  return /http:\S+/.exec(output.stdout)[0];
}

test('what it writes runs a server in shadow mode, and an agent that is let in', async () => {
  const cwd = scratchFolder();
  const { code, stdout } = await init(cwd, '--edge hall --radius 127.0.0.1');
  expect(code).toBe(0);
  expect(stdout).toContain('roamcache agent --config roamcache.yaml');
  const secrets = ['secrets/admin.token', 'secrets/viewer.token', 'secrets/radius.secret', 'agent-hall.token'];
  const read = (name) => readFileSync(join(cwd, name), 'utf8').trim();
  expect(secrets.map((name) => statSync(join(cwd, name)).mode & 0o777)).toEqual([0o600, 0o600, 0o600, 0o600]);

  const env = { ROAMCACHE_CONFIG: join(cwd, 'roamcache.yaml'), ROAMCACHE_SERVER_SOURCES_RADIUS_LISTEN: '0' };
  const server = startCli(['server', '--listen', '0'], { env });
  const url = await listeningUrl(server);
  const agent = startCli(['agent', '--listen', '0', '--server', url], { env });
  const headers = { authorization: `Bearer ${read('secrets/viewer.token')}` };
  const get = async (path) => (await fetch(`${url}/api/v1/${path}`, { headers })).json();
  await expect.poll(() => get('stats'), { timeout: 60_000 }).toMatchObject({ shadow: true, agents: 1 });
  expect(await get('sources')).toMatchObject([{ name: 'radius' }]);
  expect(readdirSync(join(cwd, 'roamcache-cache'))).toEqual(['hall']);
  const shown = [stdout, read('roamcache.yaml'), ...Object.values(server.output), ...Object.values(agent.output)];
  for (const name of secrets) expect(shown.join()).not.toContain(read(name));
});

test('several edges get a file and a token each', async () => {
  const cwd = scratchFolder();
  const edges = '--edge 007=192.0.2.11:80 --edge true=[2001:db8::2]:80';
  await init(cwd, `--folder etc --data state --listen 192.0.2.1:7400 --syslog 192.0.2.0/24,2001:db8::/32 ${edges}`);
  const configOf = (name) => loadConfig(join(cwd, 'etc', name), [], {});
  expect(await serverOptionsIn(await configOf('roamcache.yaml'))).toMatchObject({
    data: join(cwd, 'state'),
    sources: { syslog: { listen: '192.0.2.1:5514', senders: ['192.0.2.0/24', '2001:db8::/32'] } },
  });
  const agents = await Promise.all(
    ['007', 'true'].map(async (name) => agentOptionsIn(await configOf(`agent-${name}.yaml`))),
  );
  expect(agents).toMatchObject([
    { edge: '007', listen: '0.0.0.0:80', advertise: 'http://192.0.2.11:80', server: ['http://192.0.2.1:7400'] },
    { edge: 'true', listen: '[::]:80', advertise: 'http://[2001:db8::2]:80' },
  ]);
  const tokens = await cliJson(['token', 'list', '--data', join(cwd, 'state')]);
  expect(tokens.map(({ role, edge }) => edge ?? role)).toEqual(['admin', 'viewer', '007', 'true']);
});

test('the settings that it leaves as comments are valid once switched on', async () => {
  const text = configTexts(planPilot({ origin: [ORIGIN], edge: ['hall'] })).get('roamcache.yaml');
  const { values } = await loadConfig(scratchFile('a.yaml', text.replace(/^( +)# (?= |[a-z]\w*:)/gm, '$1')), [], {});
  expect(values.server).toMatchObject({ edgePattern: '^[^-]+', backups: 3, sources: { radius: {}, syslog: {} } });
  expect(values.agent.tls).toEqual({ cert: 'fullchain.pem', key: 'key.pem' });
});

test.each([
  ['agent-hall.token', 'already exists, and init overwrites nothing'],
  ['roamcache-data', 'a file is in the way'],
])('with %s in the way it leaves no file', async (name, message) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, name), 'mine');
  expect(await init(cwd, '--edge hall')).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(readdirSync(cwd)).toEqual([name]);
  expect(readFileSync(join(cwd, name), 'utf8')).toBe('mine');
});

test.each([
  [{ origin: ['media'] }, 'an origin is http://'],
  [{ edge: ['a/b'] }, 'names files after edges'],
  [{ edge: ['a', 'A'] }, 'two edges cannot both be a'],
  [{ edge: ['a=8081', 'b'] }, 'two edges cannot both be 127.0.0.1:8081'],
  [{ listen: '0.0.0.0:7400' }, 'that others can connect to'],
  [{ radius: ['controller'] }, '--radius must be an IP address'],
  [{ syslog: ['192.0.2.0/24'] }, 'cannot reach a server on loopback'],
])('refuses %j', (flags, message) => {
  expect(() => planPilot({ origin: [ORIGIN], edge: ['hall'], ...flags })).toThrow(message);
});

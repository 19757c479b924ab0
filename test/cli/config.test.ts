import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { agentOptionsIn } from '../../cli/config/agent-options.js';
import { flagOverrides, loadConfig } from '../../cli/config/config.js';
import { VARIABLES } from '../../cli/config/environment.js';
import { configSchema, sourcesSchema } from '../../cli/config/schema.js';
import { serverOptionsIn } from '../../cli/config/server-options.js';
import { sourceSettingsSchema } from '../../server/sources/settings.js';
import { cliJson, runCli } from '../support/cli.js';
import { projectRoot } from '../support/needs.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { associationFile, tour } from '../support/traces.js';

const ORIGIN = 'http://127.0.0.1:9000';
const AGENT = `agent:\n  origins: ${ORIGIN}\n`;
const RADIUS = 'server:\n  sources:\n    radius:\n      senders:\n        - address: 192.0.2.0/24\n';

function configFile(text, others = {}) {
  const file = scratchFile('a.yaml', `version: 1\n${text}`);
  for (const [name, content] of Object.entries(others)) writeFileSync(join(dirname(file), name), content);
  return file;
}

const serverOf = async (file, env = {}, flags = {}) =>
  serverOptionsIn(await loadConfig(file, flagOverrides('server', flags), env));
const agentOf = async (file, env = {}, flags = {}) =>
  agentOptionsIn(await loadConfig(file, flagOverrides('agent', flags), env));
const optionsOf = (text, env) => (text.startsWith('agent') ? agentOf : serverOf)(configFile(text), env);

test("every server key reaches the server, with paths from the file's folder", async () => {
  const text = `server:
  listen: 7500
  data: state
  token: {file: admin}
  strategy: roam:budget=2
  shadow: yes
  gap: 30min
  aps: aps.csv
  edges: edges.csv
  tls: {cert: cert.pem, key: /keys/key.pem}
  sources:
    radius: {senders: [{address: 192.0.2.0/24, secret: {env: SECRET}}]}
    syslog: {listen: 6514, senders: "192.0.2.1, 192.0.2.2"}
    leases: [one.leases, {file: two.leases}]
    aliases: {007: hall}
  retentionDays: 7
  backups: 0
  logLevel: warn
`;
  const file = configFile(text, {
    admin: 'its token\r\n',
    'aps.csv': 'ap,x,y\na,1,2\n',
    'edges.csv': 'ap,edge\na,hall\n',
  });
  const beside = (name) => join(dirname(file), name);
  const { grouping, ...options } = await serverOf(file, { SECRET: 'shared' });
  expect(grouping({ name: 'a' })).toBe('hall');
  expect(options).toEqual({
    listen: '7500',
    data: beside('state'),
    token: 'its token',
    strategy: 'roam:budget=2',
    shadow: true,
    gap: 1800,
    accessPoints: [expect.objectContaining({ name: 'a', position: { x: 1, y: 2 } })],
    tls: { cert: beside('cert.pem'), key: '/keys/key.pem' },
    sources: {
      radius: { listen: '127.0.0.1:1813', senders: [{ address: '192.0.2.0/24', secret: 'shared' }] },
      syslog: { listen: '6514', senders: ['192.0.2.1', '192.0.2.2'] },
      leases: [{ file: beside('one.leases') }, { file: beside('two.leases') }],
      aliases: { '007': 'hall' },
    },
    retentionDays: 7,
    backups: 0,
    logLevel: 'warn',
  });
});

test('every agent key reaches the agent, from JSON too', async () => {
  const same = {
    origins: [ORIGIN],
    listen: '0.0.0.0:8443',
    server: ['http://127.0.0.1:7400', 'http://127.0.0.1:7401'],
    token: 'its token',
    edge: 'hall',
    advertise: 'https://127.0.0.1:8443',
    cacheSize: '2GB',
    memorySize: '1GB',
    maxObjectSize: '8MiB',
    strategy: 'lce',
    admission: 'lcd',
    accessLog: '/var/log/access.jsonl',
    eviction: 'sieve',
    ignoreQuery: ['utm'],
    privateQuery: ['sig'],
    realTime: ['/live/'],
    onDemand: ['/vod/'],
    prefetchRate: 'unlimited',
    prefetchHeaders: ['Accept: a, b'],
    originTimeout: '5s',
    clientTimeout: '6s',
    drainTimeout: '7s',
    neighbourTable: true,
    logLevel: 'debug',
  };
  const agent = { ...same, data: 'cache', tls: { cert: 'c', key: 'k' }, hostapd: ['wlan0'] };
  const file = scratchFile('a.json', JSON.stringify({ version: 1, agent }, null, '\t'));
  const [data, tlsCert, tlsKey, socket] = ['cache', 'c', 'k', 'wlan0'].map((name) => join(dirname(file), name));
  expect(await agentOf(file)).toEqual({ ...same, data, tlsCert, tlsKey, hostapd: [socket] });
  expect(Object.keys(agent).sort()).toEqual(Object.keys(configSchema.shape.agent.unwrap().shape).sort());
});

test('every source has its key, and every variable is documented', () => {
  expect(Object.keys(sourcesSchema.shape)).toEqual(Object.keys(sourceSettingsSchema.shape));
  const page = readFileSync(join(projectRoot, 'docs/configuration.md'), 'utf8');
  const keys = [...VARIABLES.values()].map(({ path }) => path.slice(1).join('.'));
  expect(keys.filter((key) => !page.includes(`\`${key}\``))).toEqual([]);
});

test('every flag of the server and the agent has a key', async () => {
  const keys = [...VARIABLES.values()].map(({ path }) => path.join('.'));
  for (const command of ['server', 'agent']) {
    const { stdout } = await runCli([command, '--help']);
    const flags = stdout.match(/(?<=^ +--)(?!config|no-)[a-z-]+/gm);
    const typed = flags.map((flag) => [flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()), '']);
    const wanted = flagOverrides(command, Object.fromEntries(typed)).map(({ path }) => path.join('.'));
    expect(keys).toEqual(expect.arrayContaining(wanted));
  }
});

describe('precedence', () => {
  test('flags, then variables, then the file', async () => {
    const file = configFile('server: {gap: 1, backups: 1, retentionDays: 1, shadow: true}\n');
    const env = { ROAMCACHE_SERVER_GAP: '2', ROAMCACHE_SERVER_BACKUPS: '2', ROAMCACHE_SERVER_RETENTION_DAYS: '' };
    const options = await serverOf(undefined, { ...env, ROAMCACHE_CONFIG: file }, { gap: '3', shadow: false });
    expect(options).toMatchObject({ gap: 3, backups: 2, retentionDays: 1, shadow: false });
  });

  test("a section's token variable, then ROAMCACHE_TOKEN, then the file", async () => {
    const file = configFile(`${AGENT}  token: {file: absent}\n`);
    const tokenWith = async (env) => (await agentOf(file, { ROAMCACHE_TOKEN: 'general', ...env })).token;
    expect(await tokenWith({})).toBe('general');
    expect(await tokenWith({ ROAMCACHE_AGENT_TOKEN: 'own' })).toBe('own');
    const marked = scratchFile('token', Buffer.from('\ufeffkept\r\n', 'utf16le'));
    expect(await tokenWith({ ROAMCACHE_AGENT_TOKEN_FILE: marked })).toBe('kept');
  });

  test('variables set nested keys and whole lists, and their paths stay as typed', async () => {
    const file = configFile(`${RADIUS}          secret: old\n  tls: {cert: c}\n`);
    const { sources, tls } = await serverOf(file, {
      ROAMCACHE_SERVER_TLS_KEY: 'k',
      ROAMCACHE_SERVER_SOURCES_RADIUS_LISTEN: '[::1]:1900',
      ROAMCACHE_SERVER_SOURCES_RADIUS_SENDERS: '[{"address": "::1", "secret": "new"}]',
      ROAMCACHE_SERVER_SOURCES_SYSLOG_SENDERS: '::1, 127.0.0.1',
      ROAMCACHE_SERVER_PORT: 'tcp://192.0.2.1:7400',
      ROAMCACHE_SERVER_SERVICE_HOST: '192.0.2.1',
    });
    expect(tls).toEqual({ cert: join(dirname(file), 'c'), key: 'k' });
    expect(sources.radius).toEqual({ listen: '[::1]:1900', senders: [{ address: '::1', secret: 'new' }] });
    expect(sources.syslog.senders).toEqual(['::1', '127.0.0.1']);
  });

  test("a grouping by flag replaces the file's other kind", async () => {
    const { grouping } = await serverOf(configFile('server: {edges: absent.csv}\n'), {}, { edgePattern: '^.' });
    expect(grouping({ name: 'hall' })).toBe('h');
  });
});

describe('errors', () => {
  test.each([
    ['server:\n  retentionDay: 3\n', 'a.yaml:3: unknown key "retentionDay"; did you mean "retentionDays"?'],
    ['sever:\n  gap: 3\n', 'a.yaml:2: unknown key "sever"; did you mean "server"?'],
    ['server:\nagent:\n  shadow: true\n', 'a.yaml:4: unknown key "shadow"'],
    [`${RADIUS}          secert: x\n`, 'a.yaml:7: unknown key "secert"; did you mean "secret"?'],
    [RADIUS, 'a.yaml:6: server.sources.radius.senders.secret is missing its value'],
    [`${RADIUS}          secret: 0123\n`, 'a.yaml:7: server.sources.radius.senders.secret must be text in quotes'],
    [
      `${RADIUS}          secret: {env: ABSENT}\n`,
      'a.yaml:7: server.sources.radius.senders.secret - the variable ABSENT',
    ],
    [
      'server:\n  sources:\n    syslog:\n      senders:\n        - ::1\n        - hall\n',
      'a.yaml:7: server.sources.syslog',
    ],
    ['server:\n  shadow:\n', 'a.yaml:3: server.shadow is missing its value'],
    ['server:\n  shadow: maybe\n', 'a.yaml:3: server.shadow must be true or false'],
    ['server:\n  strategy: rom\n', 'a.yaml:3: server.strategy - unknown strategy "rom"; did you mean "roam"?'],
    ['server:\n  edgePattern: "("\n', 'a.yaml:3: server.edgePattern: Invalid regular expression'],
    ['server:\n  token: {file: absent}\n', /a.yaml:3: server.token - .*absent: no such file/],
    ['server:\n  token: {file: a.yaml}\n', 'must hold one line'],
    ['server:\n  tls:\n    cert: c\n', 'a.yaml:4: server.tls.cert - TLS needs both'],
    [`${AGENT}  edge: a\n  cacheSize: 100\n  listen: 0\n`, 'a.yaml:5: agent.cacheSize needs a unit'],
    [`${AGENT}  memorySize: 1GB\n`, 'a.yaml:4: agent.memorySize goes with agent.data'],
    [`${AGENT}  eviction: lur\n`, 'a.yaml:4: agent.eviction - unknown eviction'],
    ['agent:\n  origins: [127.0.0.1]\n', 'a.yaml:3: agent.origins - an origin is http://'],
    ['agent:\n', 'name at least one origin'],
    ['#'.repeat(300_000), 'larger than the limit of 256 kB'],
  ])('in the file: %#', (text, message) => expect(optionsOf(text)).rejects.toThrow(message));

  test.each([
    [{ ROAMCACHE_AGENT_CACHESIZE: '1GB' }, 'ROAMCACHE_AGENT_CACHESIZE; did you mean ROAMCACHE_AGENT_CACHE_SIZE?'],
    [{ ROAMCACHE_AGENT_CACHE_SIZE: 'big' }, /^ROAMCACHE_AGENT_CACHE_SIZE - agent.cacheSize must be a size/],
    [{ ROAMCACHE_AGENT_LOG_LEVEL: 'loud' }, /^ROAMCACHE_AGENT_LOG_LEVEL must be one of/],
    [{ ROAMCACHE_AGENT_ORIGINS: '["hunter2' }, /^ROAMCACHE_AGENT_ORIGINS is not valid JSON$/],
  ])('in the environment: %j', (env, message) => expect(optionsOf(AGENT, env)).rejects.toThrow(message));

  test.each(['*hunter2', '>hunter2', '"a" hunter2', '{secret:hunter2}', '[hunter2]', '"hunter2', 'a: hunter2'])(
    'never hold the secret, written as %s',
    async (secret) => {
      const { message } = await optionsOf(`${RADIUS}          secret: ${secret}\n`).catch((error) => error);
      expect(message).toContain('a.yaml');
      expect(message).not.toContain('hunter2');
    },
  );

  test.each([
    ['version: 2\ncluster: true\n', ':1: version is 2, but this roamcache reads up to 1; upgrade roamcache'],
    ['server: {}\n', ': version must be given, as "version: 1"'],
  ])('of version are one line, and exit 2: %j', async (text, message) => {
    const file = scratchFile('a.yaml', text);
    const stderr = `roamcache: ${file}${message}\n`;
    expect(await runCli(['server', '--config', file])).toEqual({ code: 2, stdout: '', stderr });
  });
});

test('token, train and export find one data folder from anywhere, and need no secret', async () => {
  const file = configFile('server:\n  token: {file: absent}\n  edgePattern: "^."\n');
  const elsewhere = () => ({ cwd: scratchFolder(), env: { ROAMCACHE_CONFIG: file } });
  expect((await runCli(['token', 'create', 'viewer'], elsewhere())).stdout).toMatch(/^rc_viewer_/);
  const log = associationFile(tour('someone', ['a1', 'b1']));
  const data = join(dirname(file), 'roamcache-data');
  expect((await runCli(['train', log], elsewhere())).stdout).toContain(`Trained the model in ${data}`);
  expect(await runCli(['export'], elsewhere())).toMatchObject({ code: 0, stdout: 'timestamp,client,ap\n' });
  expect(await cliJson(['token', 'list', '--config', file])).toMatchObject([{ role: 'viewer' }]);
});

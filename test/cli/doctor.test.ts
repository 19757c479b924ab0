import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../cli/config/config.js';
import { examine } from '../../cli/doctor/doctor.js';
import { checkCacheDisk, checkCertificate } from '../../cli/doctor/machine.js';
import { listen } from '../../common/listen.js';
import { startAgent } from '../../edge-agent/agent.js';
import { ADMIN, testServer } from '../server/harness.js';
import { runCli } from '../support/cli.js';
import { describeWith } from '../support/needs.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const SOUND = { 'cache-control': 'max-age=3600', etag: '"1"', 'content-range': 'bytes 0-0/9' };
const JOIN = '<30>Mar  4 09:30:00 cafe-1 hostapd: wlan0: AP-STA-CONNECTED 00:00:5e:00:53:07';
const WAIT = { timeout: 60_000 };

async function startOrigin(status = 206, fields = SOUND) {
  const asked = [];
  const server = createServer((request, response) => {
    asked.push(request.url);
    response.writeHead(status, fields).end('x');
  });
  onTestFinished(() => void server.close());
  return { url: `http://${await listen(server, { host: '127.0.0.1', port: 0 })}`, asked, close: () => server.close() };
}

const configFile = (sections) => scratchFile('a.json', JSON.stringify({ version: 1, ...sections }));
const plainAgent = (origin) => ({ origins: [origin.url], listen: 0 });

/** The findings as text, one a line. */
async function report(sections) {
  const findings = await examine(await loadConfig(configFile(sections), [], {}));
  return findings.map(({ status, check, message, advice }) => `${status} ${check} ${message} -> ${advice}`).join('\n');
}

async function startPilot({ senders = ['127.0.0.1'], ahead = 0 } = {}) {
  const origin = await startOrigin();
  const now = () => Date.now() / 1000 + ahead;
  const server = await testServer({ now, shadow: true, sources: { syslog: { listen: 0, senders } } });
  const tokenFor = async (role, edge) => (await server.api('post', 'tokens', { role, edge })).body.token;
  const agent = { origins: [origin.url], server: server.url, edge: 'hall', token: await tokenFor('agent', 'hall') };
  const running = await startAgent({ ...agent, listen: '0' });
  onTestFinished(() => running.close());
  await running.connected;
  async function tell(line) {
    const socket = createSocket('udp4');
    socket.send(line, Number(server.sources()[0].address.split(':')[1]), '127.0.0.1', () => socket.close());
    const heard = ([{ accepted, ignored, refused }]) => accepted + ignored + Object.keys(refused).length;
    await expect.poll(() => heard(server.sources()), WAIT).toBe(1);
  }
  const sections = {
    agent: { ...agent, listen: new URL(running.url).host },
    doctor: { token: await tokenFor('viewer') },
  };
  return { server, running, sections, tokenFor, tell };
}

test('checks each of several servers, and tells once what they share', async () => {
  const { sections, server } = await startPilot();
  const gone = await startOrigin();
  gone.close();
  const urls = [gone.url, server.url, server.url.replace('127.0.0.1', 'localhost')];
  const text = await report({ ...sections, agent: { ...sections.agent, server: urls.join(',') } });
  expect(text.match(/^\w+ server \S+/gm)).toEqual([
    expect.stringMatching(/^fail/),
    `ok server ${urls[1]}`,
    `ok server ${urls[2]}`,
  ]);
  expect(text.match(/^\w+ (?:token|figures) /gm)).toEqual(['ok token ', 'ok figures ']);
});

describe('the command', () => {
  test('passes a sound pilot, one line a check, and prints no secret', async () => {
    const { sections, tell } = await startPilot();
    await tell(JOIN.replace('cafe-1', 'hall'));
    const file = configFile({ ...sections, agent: { ...sections.agent, data: 'cache', cacheSize: '1MB' } });
    const { code, stdout } = await runCli(['doctor', '--config', file, '--sample', '/a.ts?signature=hidden']);
    const checks = 'config origin clock sample sample agent disk server token clock edges events figures'.split(' ');
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => line.split(/ +/, 2)),
    ).toEqual(checks.map((check) => ['ok', check]));
    expect(stdout).not.toMatch(/rc_|hidden/);
    expect(code).toBe(0);
  });

  test('exits 1 on a failure and 2 on a bad config, with a JSON document for both', async () => {
    const origin = await startOrigin(404);
    const run = async (sections) => {
      const { code, stdout } = await runCli(['doctor', '--json', '--sample', '/a', '--config', configFile(sections)]);
      const { ok, checks } = JSON.parse(stdout);
      return [code, ok, checks.filter(({ status }) => status === 'fail').map(({ check }) => check)];
    };
    expect(await run({ agent: plainAgent(origin) })).toEqual([1, false, ['sample']]);
    expect(await run({ agnet: {} })).toEqual([2, false, ['config']]);
  });
});

describe('origins', () => {
  test.each([
    [206, { ...SOUND, 'set-cookie': 'a=b' }, /^fail sample .* it sets a cookie/m],
    [206, { ...SOUND, 'cache-control': 'private' }, /^fail sample .* marked private/m],
    [206, { ...SOUND, 'cache-control': 'no-cache' }, /^fail sample .* validated at every use/m],
    [206, { etag: '"1"' }, /^warn sample .* states no lifetime/m],
    [206, { ...SOUND, etag: 'W/"1"' }, /^warn sample .* no strong validator/m],
    [206, { ...SOUND, vary: 'Origin' }, /^warn sample .* varies by origin/m],
    [200, { 'cache-control': 'max-age=60' }, /^ok sample .* cached for 60 s.*\nwarn sample .* not served in ranges/m],
    [403, {}, /^fail sample .* prefetch has no login/m],
    [503, {}, /^warn origin .* answers 503/m],
    [200, { date: new Date(Date.now() - 86_400_000).toUTCString() }, /^fail clock .* is 24 h behind/m],
  ])('an answer of %i with %j', async (status, fields, line) => {
    const agent = plainAgent(await startOrigin(status, fields));
    expect(await report({ agent, doctor: { samples: ['/a.ts'] } })).toMatch(line);
  });

  test('nothing is contacted that the config does not list', async () => {
    const other = await startOrigin();
    const agent = plainAgent(await startOrigin(302, { location: `${other.url}/a.ts` }));
    expect(await report({ agent, doctor: { samples: ['/a.ts'] } })).toMatch(/^warn sample .* answers 302/m);
    await expect(report({ agent, doctor: { samples: [`${other.url}/a.ts`] } })).rejects.toThrow('on a listed origin');
    expect(other.asked).toEqual([]);
  });

  test('an origin in the place of the server, and one that has stopped', async () => {
    const origin = await startOrigin();
    expect(await report({ doctor: { server: origin.url } })).toMatch(/^fail server .* not a roamcache server/m);
    origin.close();
    expect(await report({ agent: plainAgent(origin) })).toMatch(/^fail origin .* nothing is listening/m);
  });
});

describe('the server', () => {
  test('tokens that are wrong, lesser, greater or for another edge', async () => {
    const { sections, tokenFor } = await startPilot();
    const withToken = (token) => report({ agent: { ...sections.agent, token } });
    expect(await withToken('wrong')).toMatch(/^fail token the server refuses/m);
    expect(await withToken(await tokenFor('viewer'))).toMatch(/^fail token .* is a viewer's/m);
    expect(await withToken(await tokenFor('agent', 'lab'))).toMatch(/^fail token .* for lab, not hall/m);
    expect(await withToken(ADMIN)).toMatch(/^warn token .* rights of an admin/m);
    expect(await report({ ...sections, doctor: { token: 'wrong' } })).toMatch(/^fail token the doctor's token/m);
  });

  test('a clock that is off, a silent source and an agent that has stopped', async () => {
    const { sections, running, server } = await startPilot({ ahead: 7300 });
    await running.close();
    await expect.poll(() => server.statistics().agents, WAIT).toBe(0);
    const text = await report(sections);
    expect(text).toMatch(/^fail clock the server is 2 h ahead/m);
    expect(text).toMatch(/^fail events syslog .* no event since the server started -> point the sender/m);
    expect(text).toMatch(/^fail agent .* nothing is listening/m);
    expect(text).toMatch(/^fail edges no agent is connected/m);
  });

  test('a sender that is not listed', async () => {
    const { sections, tell } = await startPilot({ senders: ['192.0.2.0/24'] });
    await tell(JOIN);
    expect(await report(sections)).toMatch(/^fail events .* unlisted sender \(1\) -> .*sources.syslog.senders/m);
  });

  test('an access point that no agent serves', async () => {
    const { sections, tell } = await startPilot();
    await tell(JOIN);
    expect(await report(sections)).toMatch(/^warn edges no connected agent serves cafe-1 ->/m);
  });
});

test('a cache that is larger than its disk, or under a file', () => {
  expect(checkCacheDisk(join(scratchFolder(), 'new'), 9e15)).toMatchObject({
    status: 'fail',
    message: expect.stringContaining('the cache is 9 PB'),
  });
  expect(checkCacheDisk(join(scratchFile('file', ''), 'new'), 1).message).toContain('is a file, not a folder');
});

describeWith({ programs: ['openssl'] }, 'certificates', () => {
  function makePair() {
    const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(scratchFolder(), name));
    const request = 'req -x509 -newkey ed25519 -nodes -days 90 -subj /CN=edge -addext subjectAltName=DNS:*.example.edu';
    execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
    return { cert, key };
  }

  test('are judged by their key, their names and their dates', () => {
    const pair = makePair();
    const after = (days) => checkCertificate(pair, ['video.example.edu'], Date.now() + days * 86_400_000).status;
    expect([-1, 1, 80, 91].map(after)).toEqual(['fail', 'ok', 'warn', 'fail']);
    expect(checkCertificate(pair, ['[::1]', 'example.org']).message).toContain('is not for ::1, example.org');
    expect(checkCertificate({ ...pair, key: makePair().key }, []).message).toContain(
      'not a PEM certificate and its key',
    );
  });

  test('of a server must be trusted before a token is sent', async () => {
    const { url } = await testServer({ tls: makePair() });
    expect(await report({ doctor: { server: url, token: ADMIN } })).toMatch(/^fail server .*NODE_EXTRA_CA_CERTS$/m);
  });
});

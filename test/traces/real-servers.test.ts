import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readRequests } from '../../traces/read-requests.js';
import { cacheBefore } from '../edge-agent/support/edge.js';
import { files } from '../edge-agent/support/origin.js';
import { describeWith, findProgram } from '../support/needs.js';
import { folderOf, requestsOf } from './support.js';

const PATIENCE = { timeout: 60_000, interval: 100 };

async function listening(handle?) {
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

const accepts = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1');
    socket.on('error', () => resolve(false)).on('connect', () => resolve(Boolean(socket.destroy())));
  });

/** Runs a server on a free port, and on another if that one is taken meanwhile. `isBound` tells that it has its port. */
async function start(program, folder, configFor, args, isBound) {
  // Started by root, Squid changes to a user of its own.
  chmodSync(folder, 0o777);
  for (let attempt = 1; ; attempt++) {
    const probe = await listening();
    const { port } = probe.address();
    await new Promise((resolve) => probe.close(resolve));
    writeFileSync(join(folder, 'conf'), configFor(port));
    const child = spawn(findProgram(program), args, { cwd: folder, env: { ...process.env, TZ: 'XXX-5:30' } });
    let output = '';
    child.stderr.on('data', (text) => {
      output += text;
    });
    const closed = once(child, 'close');
    onTestFinished(async () => {
      // Killed outright, Squid would leave its shared memory behind.
      child.kill('SIGTERM');
      const lastResort = setTimeout(() => child.kill('SIGKILL'), 20_000);
      await closed;
      clearTimeout(lastResort);
    });
    const hasEnded = () => child.exitCode !== null || child.signalCode !== null;
    await expect.poll(async () => hasEnded() || (isBound(output) && (await accepts(port))), PATIENCE).toBe(true);
    if (!hasEnded()) return port;
    if (attempt === 3) throw new Error(`${program} did not start: ${output}`);
  }
}

async function ask(port, path, options = {}) {
  const [answer] = await once(request({ host: '127.0.0.1', port, path, agent: false, ...options }).end(), 'response');
  await once(answer.resume(), 'end');
  return answer;
}

async function readWhenLogged(file, lastUrl) {
  await expect.poll(() => readFileSync(file, 'utf8'), PATIENCE).toMatch(new RegExp(`${lastUrl} .*\n`));
  return readRequests([file]);
}

function expectTimesSince(began, { times }) {
  // nginx logs whole seconds, from a clock that it reads once a turn.
  expect(times[0]).toBeGreaterThanOrEqual(began / 1000 - 2);
  expect(times.at(-1)).toBeLessThanOrEqual(Date.now() / 1000 + 1);
}

describeWith({ programs: ['nginx'] }, 'nginx', () => {
  test('its combined and common logs give what was asked for', async () => {
    const folder = folderOf({ 'www/a.m4s': 'a'.repeat(5000), 'www/b c.m4s': 'b'.repeat(70), 'www/last': 'z' });
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
    const config = (port) => `daemon off; master_process off; pid pid; error_log stderr; events {}
      http { ${temporary.join(' ')}
        log_format common '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent';
        access_log combined.log; access_log common.log common;
        server { listen 127.0.0.1:${port}; root www; } }`;
    const began = Date.now();
    const args = ['-p', `${folder}/`, '-c', 'conf', '-e', 'stderr'];
    const port = await start('nginx', folder, config, args, () => existsSync(join(folder, 'pid')));

    const { headers } = await ask(port, '/a.m4s', { auth: 'a user:x', headers: { 'user-agent': 'P "1" [x] \\' } });
    await ask(port, '/a.m4s', { headers: { 'if-none-match': headers.etag } });
    await ask(port, '/a.m4s', { headers: { range: 'bytes=0-9' } });
    await ask(port, '/b%20c.m4s?q="1"');
    await ask(port, '/a.m4s', { method: 'HEAD' });
    await ask(port, '/missing');
    await ask(port, '/last');

    for (const log of ['combined.log', 'common.log']) {
      const trace = await readWhenLogged(join(folder, log), '/last');
      expect(requestsOf(trace).map((row) => row.slice(1).join(' '))).toEqual([
        ...Array(3).fill('127.0.0.1 /a.m4s 5000'),
        '127.0.0.1 /b%20c.m4s?q=\\x221\\x22 70',
        '127.0.0.1 /last 1',
      ]);
      expect(trace).toMatchObject({ format: 'common-log', skipped: [{ count: 1 }, { count: 1 }] });
      expectTimesSince(began, trace);
    }
  });
});

describeWith({ programs: ['squid'] }, 'Squid', () => {
  test('its native log gives what was asked for', async () => {
    const origin = await listening(({ url }, answer) =>
      answer.writeHead(url === '/missing' ? 404 : 200, { 'cache-control': 'max-age=600' }).end('a'.repeat(5000)),
    );
    onTestFinished(() => void origin.close());
    const base = `http://127.0.0.1:${origin.address().port}`;
    const folder = folderOf({});
    const config = (port) =>
      [
        `http_port 127.0.0.1:${port}`,
        'http_access allow localhost',
        'access_log stdio:access.log squid',
        'cache_log cache.log',
        'shutdown_lifetime 0 seconds',
        'pid_filename none',
        'coredump_dir none',
        'netdb_filename none',
        'pinger_enable off',
        'visible_hostname localhost',
        'dns_nameservers 127.0.0.1',
        'cache_mem 8 MB',
        'max_filedescriptors 256',
        '',
      ].join('\n');
    const began = Date.now();
    const args = ['-N', '-d', '1', '-n', `roamcache${process.pid}`, '-f', join(folder, 'conf')];
    const port = await start('squid', folder, config, args, (output) => output.includes('Accepting HTTP'));

    const paths = ['/a.m4s', '/a.m4s', '/b?part=1', '/missing'];
    for (const path of paths) await ask(port, base + path);
    await ask(port, `${base}/a.m4s`, { method: 'POST' });
    const log = join(folder, 'access.log');
    // Squid logs an answer when it has tidied up after it, which can be after the next.
    await expect.poll(() => readFileSync(log, 'utf8').match(/ http:\/\/.*\n/g)?.length, PATIENCE).toBe(5);

    const trace = await readRequests([log]);
    const urls = requestsOf(trace).map(([, client, url]) => `${client} ${url}`);
    expect(urls.sort()).toEqual(['/a.m4s', '/a.m4s', '/b?'].map((path) => `127.0.0.1 ${base}${path}`));
    // Squid counts the headers too.
    for (const size of trace.sizes) expect(size > 5000 && size < 6000).toBe(true);
    expect(trace).toMatchObject({ format: 'squid', warnings: [expect.stringContaining('strip_query_terms')] });
    expect(trace.skipped.map(({ reason }) => reason)).toEqual(
      expect.arrayContaining(['the method is not GET', 'the answer is an error, a redirect or empty']),
    );
    expectTimesSince(began, trace);
  });
});

test("an agent's own log gives what was asked for", async () => {
  const accessLog = join(folderOf({}), 'access.jsonl');
  const { edge, origin } = await cacheBefore(files(1000), { accessLog });
  for (const path of ['/a', '/b', '/a']) await edge.get(path);
  await expect.poll(() => readFileSync(accessLog, 'utf8').match(/\n/g)?.length, PATIENCE).toBe(3);
  const trace = await readRequests([accessLog]);
  const asked = requestsOf(trace).map(([, , url, size]) => `${url} ${size}`);
  expect(asked.sort()).toEqual(['/a', '/a', '/b'].map((path) => `${origin.url}${path} 1000`));
  expect(trace).toMatchObject({ format: 'agent-log', clientNames: { length: 1 }, skipped: [] });
});

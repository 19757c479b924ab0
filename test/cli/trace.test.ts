import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { cliJson, runCli, startCli } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';

const MAC = '00-00-5E-00-53-01';
const SESSIONS = `Wer;Wo;Von;Bis\n${MAC};=Hall;03/04/2026 09:00;03/04/2026 09:10\n${MAC};Lab;03/04/2026 09:10;03/04/2026 09:20\n`;
const HINTS = ['--columns', 'client=Wer,ap=Wo,time=Von,end=Bis', '--time-format', 'dmy', '--timezone', 'Europe/Berlin'];

test('info reads gzip from standard input, and says what it detected', async () => {
  const { child, finished } = startCli(['trace', 'info', '-', ...HINTS]);
  child.stdin.end(gzipSync(SESSIONS));
  const { code, stdout } = await finished;
  expect(code).toBe(0);
  for (const line of [
    /delimiter +semicolon/,
    /rows +intervals/,
    /span +2026-04-03 07:00:00 to/,
    /dwell +median 10 min/,
  ]) {
    expect(stdout).toMatch(line);
  }
});

test('convert writes the canonical CSV, and never over its input', async () => {
  const file = scratchFile('sessions.csv', SESSIONS);
  expect((await runCli(['trace', 'convert', file, ...HINTS])).stdout.split('\n')).toEqual([
    'timestamp,client,ap',
    `2026-04-03T07:00:00.000Z,${MAC},'=Hall`,
    `2026-04-03T07:10:00.000Z,${MAC},Lab`,
    `2026-04-03T07:20:00.000Z,${MAC},OFF`,
    '',
  ]);
  expect(await runCli(['trace', 'convert', file, ...HINTS, '-o', file])).toMatchObject({ code: 2 });
  expect(readFileSync(file, 'utf8')).toBe(SESSIONS);
});

test('under one key, pseudonymised mobility and requests still join; under none, names differ', async () => {
  const env = { ROAMCACHE_PSEUDONYM_KEY: 'a key for this test alone' };
  const convert = async (content, flags, options?) =>
    (await runCli(['trace', 'convert', scratchFile('in', content), '--pseudonymise', ...flags], options)).stdout;
  const asked =
    'time,mac,url\n2026-04-03T07:01:00Z,0000.5e00.5301,/private\n2026-04-03T07:02:00Z,0000.5e00.5301,/private\n';
  const [mobility, requests, unkeyed] = await Promise.all([
    convert(SESSIONS, HINTS, { env }),
    convert(asked, [], { env }),
    convert(SESSIONS, HINTS, { env: { ROAMCACHE_PSEUDONYM_KEY: '' } }),
  ]);
  expect(mobility + requests).not.toMatch(/53-01|\.5301|private/);
  expect(unkeyed).toMatch(/Z,c[\da-f]{20},Lab/);
  expect(unkeyed).not.toBe(mobility);
  const files = ['--mobility', scratchFile('m', mobility), '--requests', scratchFile('r', requests)];
  const { notes, results } = await cliJson(['replay', ...files, '--strategy', 'edge', '--timezone', 'Asia/Tokyo']);
  expect(notes).toEqual(
    expect.arrayContaining([expect.stringMatching(/^every request is joined/), 'requests keep their own times']),
  );
  expect(results[0]).toMatchObject({ requests: 2, hits: 1, handovers: 1 });
});

test('info describes a request log', async () => {
  const info = await cliJson(['trace', 'info', scratchFile('r', 'url,bytes\n/a,10\n/b,5\n/a,10\n')]);
  expect(info).toMatchObject({ kind: 'requests', requests: 3, objects: 2, bytes: { requested: 25, distinct: 15 } });
  expect(info.busiest[0]).toEqual({ name: '/a', requests: 2 });
});

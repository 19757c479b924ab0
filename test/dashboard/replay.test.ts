import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DASHBOARD_LIMITS } from '../../dashboard/messages.js';
import { replay } from '../../replay/replay.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { connectPage, dashboardServer, eventually, ringWalks } from './support.js';

const request = { workload: 'roaming', strategies: ['roam:budget=2', 'cachepop'] };
const piece = (text, name = 'wifi.csv') => ({ kind: 'trace', name, bytes: Buffer.from(text) });

/** Where uploads go for the rest of this test. */
function watchUploads() {
  const folder = scratchFolder();
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  return () => readdirSync(folder);
}

test('an upload plays to the figures of roamcache replay, and leaves no file and no mark on the live server', async () => {
  const { results } = await replay({ mobility: scratchFile('wifi.csv', ringWalks()), strategy: request.strategies });
  const uploads = watchUploads();
  const server = await dashboardServer();
  const page = await connectPage(server.url);
  const packed = gzipSync(ringWalks());
  for (const part of [packed.subarray(0, 100), packed.subarray(100)]) await page.ask('replayUpload', piece(part));
  expect(uploads()).toHaveLength(1);
  const { value: opening } = await page.ask('replayStart', request);
  expect(opening).toMatchObject({ strategies: request.strategies, clients: 4, handovers: 116, synthetic: false });
  expect(uploads()).toEqual([]);

  const frames = [];
  while (!frames.at(-1)?.finished) frames.push((await page.ask('replayStep', 200)).value);
  expect(frames[0].clients.reduce((sum, count) => sum + count)).toBeGreaterThan(0);
  for (const [side, { seamlessRatio, overhead, hitRatio, requests }] of results.entries()) {
    expect(frames.at(-1).sides[side].figures).toMatchObject({ seamlessRatio, overhead, hitRatio, requests });
    const moves = frames.flatMap(({ sides }) => sides[side].marks.moves);
    expect(moves.filter(([, , outcome]) => outcome === 'seamless').length / 116).toBe(seamlessRatio);
  }
  expect(results[0].seamlessRatio).toBeGreaterThan(0.5);
  expect(server.statistics()).toMatchObject({ handovers: 0, edges: 0, clients: 0 });
});

test("a page cannot name a server's file, and hears the cause of each refusal", async () => {
  const page = await connectPage((await dashboardServer()).url);
  const file = scratchFile('wifi.csv', ringWalks());
  const refusal = async (changes) => (await page.ask('replayStart', { ...request, ...changes })).error;
  expect(await refusal({ trace: file })).toContain('offers no trace');
  expect(await refusal({ trace: 'constructor' })).toContain('offers no trace');
  expect(await refusal({ mobility: file })).toContain('mobility');
  expect(await refusal({ strategies: [`roam:predictor=${file}`, 'lce'] })).toContain('cannot be set from a page');
  expect(await refusal({ strategies: ['rome', 'lce'] })).toContain('unknown strategy "rome"');
  expect(await refusal({})).toBe('choose a trace, or upload one');
  expect((await page.ask('replayStep', 10)).error).toContain('this replay has ended');
  await page.ask('replayUpload', piece('nothing of use\n', 'notes.txt'));
  expect(await refusal({})).toMatch(/^notes\.txt:/);
});

test('uploads and replays are bounded, and a page that leaves gives up its place and its files', async () => {
  const uploads = watchUploads();
  const { url } = await dashboardServer();
  const [first, second, third] = [await connectPage(url), await connectPage(url), await connectPage(url)];
  for (const page of [first, second]) expect(await page.ask('replayUpload', piece('time'))).toEqual({ value: null });
  expect((await third.ask('replayUpload', piece('time'))).error).toContain('already running 2 replays');
  first.socket.close();
  await eventually(() => third.ask('replayUpload', piece('time'))).toEqual({ value: null });

  const large = piece(Buffer.alloc(DASHBOARD_LIMITS.uploadBytes / 20));
  for (let pieces = 1; pieces < 20; pieces++) expect(await second.ask('replayUpload', large)).toEqual({ value: null });
  expect((await second.ask('replayUpload', large)).error).toContain('at most 64 MB');
  expect(uploads()).toHaveLength(1);
});

test('a night with nobody present passes without being asked for', async () => {
  const page = await connectPage((await dashboardServer()).url);
  await page.ask(
    'replayUpload',
    piece('time,client,ap\n0,phone,hall\n20,phone,lab\n50000,phone,hall\n50020,phone,lab\n'),
  );
  await page.ask('replayStart', request);
  const times = [];
  // A slow machine's step can stop short, but none covers over 500 s while the client is present.
  while (!(times.at(-1) > 50_000)) times.push((await page.ask('replayStep', 500)).value.time);
  expect(times.some((time, step) => time - times[step - 1] > 500)).toBe(true);
});

test('uploads keep their base names, by which logread files name their access points', async () => {
  const uploads = watchUploads();
  const page = await connectPage((await dashboardServer()).url);
  const logread = (minute) =>
    `Wed Mar  4 09:0${minute}:00 2026 daemon.notice hostapd: wlan0: AP-STA-CONNECTED 00:00:5e:00:53:01\n`;
  await page.ask('replayUpload', piece(logread(0), 'hall.log'));
  await page.ask('replayUpload', piece(logread(1), '../../lab.log'));
  expect(uploads()).toHaveLength(1);
  const { value: opening } = await page.ask('replayStart', request);
  expect(opening.site.edges.map(({ name }) => name).sort()).toEqual(['hall', 'lab']);
});

test('an upload takes columns, a time format and a zone, and its faults are told by its own name', async () => {
  const page = await connectPage((await dashboardServer()).url);
  const rows = ['03/04/2026 09:00,a,P,assoc', '03/04/2026 09:01,a,Q,17', '03/04/2026 09:02,,Q,assoc'];
  await page.ask('replayUpload', piece(`Seen,Who,ap,event\n${rows.join('\n')}\n`));
  const hints = { columns: 'time=Seen,client=Who', timeFormat: 'mdy', timezone: '+01:00' };
  expect((await page.ask('replayStart', { ...request, hints })).value).toMatchObject({
    start: Date.UTC(2026, 2, 4, 8) / 1000,
    skippedRows: [{ reason: 'no client', count: 1, examples: ['wifi.csv:4'] }],
    warnings: [expect.stringMatching(/^wifi\.csv: the event "17"/)],
  });
  expect((await page.ask('replayStart', { ...request, hints: { aps: 'list.csv' } })).error).toContain('hints');
});

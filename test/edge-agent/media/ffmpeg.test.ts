import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import express from 'express';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../../common/listen.js';
import { describeWith } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { makeContent, startContent } from './ffmpeg-content.js';
import { names, ORIGIN, testEdge } from './follower-support.js';

const inOrder = (files) => files.sort(new Intl.Collator('en', { numeric: true }).compare);
const filesLike = (folder, pattern) => inOrder(readdirSync(folder).filter((file) => pattern.test(file)));

async function onDemandEdge(layout) {
  const folder = scratchFolder();
  await makeContent(folder, layout);
  const edge = testEdge();
  for (const file of filesLike(folder, /\.(m3u8|mpd)$/)) {
    expect(edge.load(file, readFileSync(join(folder, file)))).toEqual({ live: false, maxAge: Infinity });
  }
  return { folder, edge };
}

/** Where the top-level boxes of these types start in an MP4 file. */
function boxStarts(file, types) {
  const bytes = readFileSync(file);
  const starts = [];
  for (let at = 0; at < bytes.length; at += bytes.readUInt32BE(at)) {
    if (types.includes(bytes.toString('latin1', at + 4, at + 8))) starts.push(at);
  }
  return starts;
}

const DASH_TRACKS = [
  ['init-stream0.m4s', /^chunk-stream0-.*m4s$/],
  ['init-stream1.m4s', /^chunk-stream1-.*m4s$/],
];

describeWith({ programs: ['ffmpeg'] }, 'following what ffmpeg made', () => {
  test.each([
    ['hls-ts', [[undefined, /\.ts$/]]],
    ['hls-fmp4', [['init.mp4', /\.m4s$/]]],
    [
      'hls-separate-audio',
      [
        ['video-init.mp4', /^video-\d/],
        ['audio-init.mp4', /^audio-\d/],
      ],
    ],
    ['dash-timeline', DASH_TRACKS],
    ['dash-time', DASH_TRACKS],
    ['dash-list', DASH_TRACKS],
  ])('on-demand %s names exactly its files, in order', async (layout, tracks) => {
    const { folder, edge } = await onDemandEdge(layout);
    const walked = tracks.flatMap(([init, pattern], index) => {
      const files = [init ?? [], filesLike(folder, pattern)].flat();
      expect(files.length).toBeGreaterThanOrEqual(6);
      expect(edge.walk(files[0], `client ${index}`)).toEqual(files);
      return files;
    });
    expect(inOrder(walked)).toEqual(filesLike(folder, /\.(ts|mp4|m4s)$/));
  });

  test('on-demand dash-number ends with the stated duration, before the last milliseconds of sound', async () => {
    const { folder, edge } = await onDemandEdge('dash-number');
    for (const [init, pattern] of DASH_TRACKS) {
      expect(edge.walk(init, init)).toEqual([init, ...filesLike(folder, pattern).slice(0, 6)]);
    }
  });

  test.each([
    ['hls-single-file', ['all.mp4']],
    ['dash-single-file', ['index-stream0.mp4', 'index-stream1.mp4']],
  ])('on-demand %s names ranges that cover each file, one for each fragment', async (layout, files) => {
    const { folder, edge } = await onDemandEdge(layout);
    for (const file of files) {
      const path = join(folder, file);
      const fragments = boxStarts(path, ['moof']);
      const ranges = edge.walk(`${file}@0-99`, file).map((name) => name.split('@')[1].split('-').map(Number));
      const media = ranges.slice(1);
      expect(media.map(([first, last]) => fragments.filter((at) => at >= first && at <= last))).toEqual(
        fragments.map((at) => [at]),
      );
      expect(media.map(([first]) => first)).toEqual([
        boxStarts(path, ['styp', 'sidx', 'moof'])[0],
        ...media.slice(0, -1).map(([, last]) => last + 1),
      ]);
      expect(media.at(-1)[1]).toBe(statSync(path).size - 1);
    }
  });

  test('a player of separate audio needs the next segment of both tracks, the video first', async () => {
    const { edge } = await onDemandEdge('hls-separate-audio');
    edge.ask('audio-0.m4s');
    const need = edge.need('video-0.m4s');
    expect(names(need)).toEqual(['video-1.m4s', 'audio-1.m4s']);
    expect(need.interval).toBe(1);
    expect(need.objects[1].manifests).toEqual([`${ORIGIN}master.m3u8`, `${ORIGIN}audio.m3u8`]);
  });

  test.each([
    ['hls-separate-audio', 'master.m3u8'],
    ['hls-single-file', 'index.m3u8'],
    ['dash-timeline', 'index.mpd'],
  ])('ffmpeg playing %s asks for each media segment only after it was named', async (layout, manifest) => {
    const { folder, edge } = await onDemandEdge(layout);
    const named = new Set();
    const surprises = [];
    const app = express().use((request, _, next) => {
      const range = /^bytes=(\d+-\d+)/.exec(request.headers.range ?? '')?.[1];
      const name = request.path.slice(1) + (range ? `@${range}` : '');
      const need = edge.ask(name);
      if (need !== undefined && !named.has(name) && !/init|@0-/.test(name)) surprises.push(name);
      for (const object of need ?? []) named.add(object);
      next();
    }, express.static(folder));
    const server = createServer(app);
    onTestFinished(() => void server.close());
    const address = await listen(server, { host: '127.0.0.1', port: 0 });
    const copyToNowhere = ['-map', '0', '-c', 'copy', '-f', 'null', '-'];
    await promisify(execFile)('ffmpeg', ['-nostdin', '-i', `http://${address}/${manifest}`, ...copyToNowhere]);
    expect(named.size).toBeGreaterThanOrEqual(6);
    expect(surprises).toEqual([]);
  });

  test.each([
    ['hls-ts', 'index.m3u8', /\.ts$/],
    ['hls-separate-audio', 'audio.m3u8', /^audio-\d.*m4s$/],
    ['dash-number', 'index.mpd', DASH_TRACKS[0][1]],
    ['dash-timeline', 'index.mpd', DASH_TRACKS[1][1]],
    ['dash-time', 'index.mpd', DASH_TRACKS[1][1]],
  ])('live %s names the file after the newest before it is written', async (layout, manifest, pattern) => {
    const folder = scratchFolder();
    const stream = startContent(folder, layout, { live: true, seconds: 3600, speed: 10, window: 4 });
    onTestFinished(stream.stop);
    const edge = testEdge();
    const foretold = new Map();
    while (foretold.size < 5) {
      await Promise.race([sleep(10), stream.finished]);
      if (!existsSync(join(folder, manifest))) continue;
      const body = readFileSync(join(folder, manifest));
      const files = filesLike(folder, pattern);
      if (files.length < 6) continue;
      const facts = edge.load(manifest, body);
      expect(facts.live).toBe(true);
      expect(facts.maxAge).toBeLessThanOrEqual(0.5);
      // A file may be on disk a moment before the manifest lists it, and then nothing need be named.
      const need = edge.need(files.at(-1));
      if (!need) continue;
      expect(need.objects).toMatchObject([{ realTime: true }]);
      foretold.set(files.at(-1), names(need)[0]);
    }
    const [newest] = [...foretold.keys()].slice(-1);
    while (filesLike(folder, pattern).at(-1) === newest) await Promise.race([sleep(10), stream.finished]);
    await stream.stop();
    const written = filesLike(folder, pattern);
    for (const [file, next] of foretold) expect(next).toBe(written[written.indexOf(file) + 1]);
  });
});

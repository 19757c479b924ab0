import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { makeContent } from '../edge-agent/media/ffmpeg-content.js';
import { cliPath } from '../support/cli.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { PATIENCE, run, startLab } from './lab.js';

// It starts many programs, which takes a busy machine many times as long as an idle one.
vi.setConfig({ testTimeout: 300_000 });

const SERVICE = 'http://203.0.113.80';
const INIT = [
  ...['--origin', 'http://192.0.2.1:9000', '--listen', '192.0.2.1:7400', '--syslog', '192.0.2.0/24'],
  ...['--edge', 'library=192.0.2.11:80', '--edge', 'cafe=192.0.2.12:80'],
];
const OTHER_TRAFFIC_BYTES = 8_000_000;
const [SEGMENTS, SEGMENT_SECONDS, FRAMES_PER_SEGMENT] = [10, 2, 20];
/** A frame is larger than a pipe, so ffmpeg is never more than a few ahead of its reader. */
const FRAME_BYTES = 640 * 480;
const DECODE = ['-map', '0:v', '-vsync', 'passthrough', '-s', '640x480', '-pix_fmt', 'gray', '-c:v', 'rawvideo'];
const FIRST_AFTER_ROAM = 6;
const PAUSE_AT_FRAME = (FIRST_AFTER_ROAM - 1) * FRAMES_PER_SEGMENT + 4;

const segment = (index) => `seg${String(index).padStart(3, '0')}.ts`;

/** Thirty people who went from the library to the cafe yesterday. */
function oldLog() {
  const yesterday = Date.now() - 86_400_000;
  const rows = Array.from({ length: 30 }, (_, walker) =>
    ['library', 'cafe', 'OFF'].map(
      (ap, step) => `${new Date(yesterday + 60_000 * walker + 20_000 * step).toISOString()},w${walker},${ap}`,
    ),
  );
  return `timestamp,client,ap\n${rows.flat().join('\n')}\n`;
}

/** The Cache-Status of each segment that ffmpeg's trace shows it getting. */
function cacheStatuses(trace) {
  return trace
    .split('HLS request for url')
    .slice(1)
    .map((part) => [/seg\d+\.ts/.exec(part)[0], /header='cache-status: ([^']*)'/i.exec(part)?.[1]]);
}

describeWith({ root: true, programs: ['ip', 'ffmpeg', 'curl'] }, "the deployment guide's anycast lab", () => {
  test('ffmpeg roams between two agents on one address, and finds its next segment waiting', async () => {
    const folder = scratchFolder();
    const [media, log, config] = ['media', 'old.csv', 'roamcache.yaml'].map((name) => join(folder, name));
    writeFileSync(log, oldLog());
    const roamcache = (...args) => run(process.execPath, [cliPath, ...args]);
    const lab = await startLab(['library', 'cafe']);
    await Promise.all([
      makeContent(media, 'hls-ts', { seconds: SEGMENTS * SEGMENT_SECONDS, segmentSeconds: SEGMENT_SECONDS }),
      roamcache('init', '--folder', folder, ...INIT).then(() => roamcache('train', log, '--config', config)),
    ]);
    writeFileSync(join(media, 'download.bin'), Buffer.alloc(OTHER_TRAFFIC_BYTES));
    await Promise.all([
      lab.serve('core', [join(import.meta.dirname, 'origin.mjs'), media, '192.0.2.1', '9000']),
      lab.serve('core', [cliPath, 'server', '--config', config, '--no-shadow']),
      ...['library', 'cafe'].map((edge) =>
        lab.serve(edge, [cliPath, 'agent', '--config', join(folder, `agent-${edge}.yaml`)]),
      ),
    ]);

    const curl = (place, ...args) => lab.run(place, ['curl', '-sS', '--max-time', '60', ...args]);
    const bearer = `Authorization: Bearer ${readFileSync(join(folder, 'secrets/viewer.token'), 'utf8').trim()}`;
    const get = async (path) => JSON.parse(await curl('core', '-H', bearer, `http://192.0.2.1:7400/api/v1/${path}`));
    const statistics = () => get('stats');
    await expect.poll(statistics, PATIENCE).toMatchObject({ agents: 2 });
    await lab.roam('library');
    await expect.poll(() => get('sources'), PATIENCE).toMatchObject([{ name: 'syslog', accepted: 2 }]);
    // The prefetch budget is earned by delivering.
    await curl('client', '-o', '/dev/null', `${SERVICE}/download.bin`);
    await expect.poll(statistics, PATIENCE).toMatchObject({ deliveredBytes: OTHER_TRAFFIC_BYTES });

    const input = ['-nostdin', '-nostats', '-xerror', '-threads', '1'];
    const player = lab.start('client', [
      ...['ffmpeg', '-loglevel', 'trace', ...input, '-http_multiple', '0', '-i', `${SERVICE}/index.m3u8`],
      ...[...DECODE, '-f', 'rawvideo', '-'],
    ]);

    async function roamWhileItPlays() {
      // Asked from the core, by a client of its own, in a way that neither fetches nor uses the object.
      const probe = ['-I', '-H', 'Cache-Control: only-if-cached', `http://192.0.2.12/${segment(FIRST_AFTER_ROAM)}`];
      await expect.poll(() => curl('core', ...probe), PATIENCE).toMatch(/^HTTP\/1.1 200/);
      expect(cacheStatuses(player.stderr).at(-1)[0]).toBe(segment(FIRST_AFTER_ROAM - 1));
      expect(await statistics()).toMatchObject({ handovers: 0 });
      await lab.roam('cafe');
      await expect.poll(statistics, PATIENCE).toMatchObject({ handovers: 1 });
    }

    const pictures = createHash('sha256');
    const pauseAt = PAUSE_AT_FRAME * FRAME_BYTES;
    let bytes = 0;
    for await (const chunk of player.child.stdout) {
      if (bytes < pauseAt && bytes + chunk.length >= pauseAt) await roamWhileItPlays();
      bytes += chunk.length;
      pictures.update(chunk);
    }

    expect(await player.ended).toEqual([0, null]);
    expect(bytes / FRAME_BYTES).toBe(SEGMENTS * FRAMES_PER_SEGMENT);
    const fromDisk = await run('ffmpeg', [...input, '-i', join(media, 'index.m3u8'), ...DECODE, '-f', 'hash', '-']);
    expect(`SHA256=${pictures.digest('hex')}`).toBe(fromDisk.trim());
    const statuses = cacheStatuses(player.stderr);
    expect(statuses.map(([name]) => name)).toEqual(Array.from({ length: SEGMENTS }, (_, index) => segment(index)));
    expect(statuses[FIRST_AFTER_ROAM][1]).toMatch(/^roamcache; hit; ttl=\d+; detail=prefetched$/);
    await expect.poll(statistics, PATIENCE).toMatchObject({ handovers: 1, streamingHandovers: 1, seamless: 1 });
    const afterRoam = Array.from({ length: SEGMENTS - FIRST_AFTER_ROAM }, (_, index) =>
      segment(FIRST_AFTER_ROAM + index),
    );
    const deliveredBytes = afterRoam.reduce((sum, name) => sum + readFileSync(join(media, name)).length, 0);
    await expect
      .poll(async () => (await get('edges/cafe')).deliveredBytes, PATIENCE)
      .toBeGreaterThanOrEqual(deliveredBytes);
  });
});

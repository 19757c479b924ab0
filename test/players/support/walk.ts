import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startContent } from '../../edge-agent/media/ffmpeg-content.js';
import { startAnycast } from './anycast.js';
import { startCampus, until } from './campus.js';
import { startSlowOrigin } from './slow-origin.js';

const ON_DEMAND_SECONDS = 20;
/** How many segments of its main track the player takes at each edge. It reads several while it starts. */
const STAYS = [5, 3, 2];
const OTHER_TRAFFIC_BYTES = 8_000_000;

export const isSegment = (name) => /\.(?:ts|m4s)$/.test(name) && !name.includes('init');
export const isManifest = (name) => /\.(?:m3u8|mpd)$/.test(name);
export const trackOf = (name) => name.replace(/\d+\.\w+$/, '');
const isMain = (name) => isSegment(name) && !/audio|stream1/.test(name);
const byNumber = new Intl.Collator('en', { numeric: true }).compare;

/** The segments in a folder, by track, in playing order. */
function tracksIn(folder) {
  const tracks = {};
  for (const name of readdirSync(folder).filter(isSegment).sort(byNumber)) {
    tracks[trackOf(name)] = [...(tracks[trackOf(name)] ?? []), name];
  }
  return tracks;
}

/**
 * One player plays one stream to its end while it is moved from the first edge to the second and on to the third.
 * - `client` is the name that the network reports it by, and `announces` whether the network reports it at all.
 * - `breaksAnswer` makes each move in the middle of a segment's body.
 * - `concludes` ends a live stream soon after the last move.
 * - `haltsAtSegments` stops a live stream's encoder at that length, and leaves its manifest live.
 * - `awaitsPrefetch` holds each move back until the next edge has the next segment of every track. The server hears
 *   of the move only afterwards, so whatever is there was predicted.
 */
export async function walk(options) {
  const running = [];
  const keep = (part) => {
    running.unshift(part);
    return part;
  };
  try {
    return await walkWith(keep, options);
  } finally {
    for (const part of running) await part.close();
  }
}

async function walkWith(keep, options) {
  const { player, layout, live, strategy, awaitsPrefetch, originDelayMs = 40, liveSpeed = 1 } = options;
  const { client = '127.0.0.1', announces = true, concludes = live, breaksAnswer = false } = options;
  const folder = mkdtempSync(join(tmpdir(), 'roamcache-players-'));
  keep({ close: () => rmSync(folder, { recursive: true, force: true }) });
  writeFileSync(join(folder, 'player.html'), '<!doctype html><link rel="icon" href="data:,"><body>');
  writeFileSync(join(folder, 'download.bin'), Buffer.alloc(OTHER_TRAFFIC_BYTES));

  // A long window, so that a player which a busy machine holds up loses no segment.
  const pace = live ? { live, seconds: 600, speed: liveSpeed, window: 120 } : { seconds: ON_DEMAND_SECONDS };
  const content = startContent(folder, layout, pace);
  keep({ close: content.stop });
  if (options.haltsAtSegments) {
    const isLongEnough = () => Object.values(tracksIn(folder))[0]?.length >= options.haltsAtSegments;
    const watch = setInterval(() => isLongEnough() && content.stop(), 100);
    keep({ close: () => clearInterval(watch) });
  }
  const origin = keep(await startSlowOrigin(folder, originDelayMs));
  const campus = await startCampus(origin.url, strategy, keep);
  const { edges } = campus;
  await campus.deliver('download.bin');
  const hasBegun = () => Object.values(tracksIn(folder))[0]?.length > 4;
  await (live ? until('the stream has begun', hasBegun) : content.finished);

  const trouble = new AbortController();
  const fail = (error) => trouble.abort(error);
  const failure = once(trouble.signal, 'abort').then(() => Promise.reject(trouble.signal.reason));
  let place = 0;
  const asked = new Set();
  let askedHere = 0;
  let mustConclude = concludes;

  async function handOver(edge) {
    const played = anycast.answers
      .filter(({ status }) => status !== 404)
      .map(({ name }) => name)
      .filter(isSegment);
    for (const track of awaitsPrefetch ? new Set(played.map(trackOf)) : []) {
      const last = played.findLast((name) => trackOf(name) === track);
      await until(`${edge.name} holds the segment after ${last}`, () => {
        const next = tracksIn(folder)[track].find((name) => byNumber(name, last) > 0);
        return next !== undefined && campus.holds(edge, next);
      });
    }
    if (announces) await campus.announce(client, edge);
  }

  function moveAt(name) {
    if (!isMain(name) || asked.has(name)) return undefined;
    asked.add(name);
    const servedHere = anycast.answers.filter((answer) => answer.edge === edges[place].name && isSegment(answer.name));
    const hasServed = (track) => servedHere.some((answer) => trackOf(answer.name) === track);
    if (askedHere++ < STAYS[place] || !Object.keys(tracksIn(folder)).every(hasServed)) return undefined;
    if (place === edges.length - 1) {
      if (mustConclude) content.conclude().catch(fail);
      mustConclude = false;
      return undefined;
    }
    const edge = edges[++place];
    askedHere = 1;
    return { edge, breaksAnswer, whileOffAir: () => handOver(edge).catch(fail) };
  }

  const anycast = keep(await startAnycast(edges[0], moveAt));
  const curtain = new AbortController();
  keep({ close: () => curtain.abort() });
  if (announces) await campus.announce(client, edges[0]);
  const played = await Promise.race([player(`${anycast.url}/${content.manifest}`, curtain.signal), failure]);
  const delivered = () => edges.reduce((sum, edge) => sum + edge.totals().deliveredBytes, 0);
  await until('the server has heard everything', () => campus.server.statistics().deliveredBytes === delivered());

  await content.stop();
  const tracks = tracksIn(folder);
  const files = new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
  const { answers } = anycast;
  const firstAt = ({ name: edge }, track) =>
    answers.find(
      (answer) =>
        answer.edge === edge && answer.status !== 404 && isSegment(answer.name) && trackOf(answer.name) === track,
    );
  return {
    ...played,
    answers,
    tracks,
    files,
    sentByOrigin: origin.sent,
    /** For each move, the first segment of each track that the new edge served, the main track first. */
    firstAfterMoves: edges.slice(1).map((edge) =>
      Object.keys(tracks)
        .sort((one, other) => isMain(tracks[other][0]) - isMain(tracks[one][0]))
        .map((track) => firstAt(edge, track)),
    ),
    statistics: campus.server.statistics(),
  };
}

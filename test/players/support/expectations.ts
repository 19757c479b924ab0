import { isManifest, isSegment, trackOf } from './walk.js';

const FRAMES_PER_SEGMENT = 10;

/** Chromium takes up a body that broke off by asking for ranges of it. */
function partOf(file, contentRange = '') {
  const [, first, last] = /^bytes (\d+)-(\d+)/.exec(contentRange) ?? [];
  return first === undefined ? file : file.subarray(Number(first), Number(last) + 1);
}

/**
 * The player got the origin's bytes, missed no segment, and reached the end without complaint.
 * With `seconds`, the end is after that much of a stream that goes on.
 */
export function expectWholePlayback(expect, result, { seconds = undefined } = {}) {
  const { answers, tracks, files, sentByOrigin, frames, errors, firstAfterMoves } = result;
  expect(errors).toEqual([]);
  const served = answers.filter(({ status }) => status === 200 || status === 206);
  const isGenuine = ({ name, body, range }) =>
    isManifest(name)
      ? sentByOrigin.some((sent) => sent.name === name && sent.body.equals(body))
      : partOf(files.get(name), range).equals(body);
  expect(served.filter((answer) => !isGenuine(answer)).map(({ name }) => name)).toEqual([]);
  // A player may ask for a segment past the newest; nothing else may fail.
  const failed = answers.filter(({ status, name }) => status >= 400 && !(status === 404 && isSegment(name)));
  expect(failed.map(({ name, status }) => `${name} ${status}`)).toEqual([]);

  const playedOf = (track) => [
    ...new Set(served.map(({ name }) => name).filter((name) => isSegment(name) && trackOf(name) === track)),
  ];
  for (const [track, names] of Object.entries(tracks)) {
    const played = playedOf(track).sort((one, other) => names.indexOf(one) - names.indexOf(other));
    const fromItsStart = names.slice(names.indexOf(played[0]));
    expect(played).toEqual(seconds ? fromItsStart.slice(0, played.length) : fromItsStart);
  }
  if (seconds) return expect(frames).toBe(FRAMES_PER_SEGMENT * seconds);
  // A live player may start inside its first segment, and the last is cut short.
  const mainSegments = playedOf(trackOf(firstAfterMoves[0][0].name)).length;
  expect(frames).toBeGreaterThanOrEqual(FRAMES_PER_SEGMENT * (mainSegments - 2));
}

export function expectPrefetchedMoves(expect, { firstAfterMoves }) {
  for (const { cache } of firstAfterMoves.flat()) expect(cache).toMatch(/^roamcache; hit; ttl=\d+; detail=prefetched$/);
}

export function expectColdMoves(expect, { firstAfterMoves, statistics }) {
  for (const { cache } of firstAfterMoves.flat())
    expect(cache).toMatch(/^roamcache; fwd=uri-miss; fwd-status=200; ttl=\d+$/);
  expect(statistics).toMatchObject({ seamless: 0, prefetchBytes: 0 });
}

import { test, vi } from 'vitest';
import { describeWith } from '../support/needs.js';
import { expectColdMoves, expectPrefetchedMoves, expectWholePlayback } from './support/expectations.js';
import { ffmpegPlayer } from './support/players.js';
import { isManifest, walk } from './support/walk.js';

// Players mostly wait.
vi.setConfig({ maxConcurrency: 5 });

const player = ffmpegPlayer();
const STREAMS = [
  { kind: 'on-demand', layout: 'hls-separate-audio', live: false },
  { kind: 'on-demand', layout: 'dash-timeline', live: false },
  { kind: 'live', layout: 'hls-separate-audio', live: true, liveSpeed: 2 },
  // Straight from an origin too, ffmpeg 5.1 repeats segments of live DASH that is named by number or played at its
  // newest segment, and never sees it end. So it plays a stream named by time, from behind, for a set length.
  {
    kind: 'live',
    layout: 'dash-time',
    live: true,
    liveSpeed: 4,
    concludes: false,
    // On a busy machine the stream grows long before the player is done, and ffmpeg then leaps ahead and hangs.
    haltsAtSegments: 50,
    seconds: 12,
    player: ffmpegPlayer({ speed: 2, seconds: 12 }),
  },
];
const under = (strategy, streams) => streams.map((stream) => ({ ...stream, strategy }));

describeWith({ programs: ['ffmpeg'] }, 'ffmpeg, moved twice in mid-stream', () => {
  test.concurrent.for([
    ...under('roam', STREAMS),
    ...under('ng-cachepop', STREAMS),
    ...under('roam', [
      // Without a timeline, ffmpeg asks for a segment past the last, and complains of the 404.
      { kind: 'on-demand', layout: 'dash-number', live: false, seconds: 12, player: ffmpegPlayer({ seconds: 12 }) },
      { kind: 'live', layout: 'hls-ts', live: true, liveSpeed: 2 },
    ]),
  ])('finds $kind $layout prefetched under $strategy', async (stream, { expect }) => {
    const result = await walk({ player, ...stream, awaitsPrefetch: true });
    expectWholePlayback(expect, result, stream);
    expectPrefetchedMoves(expect, result);
    expect(result.statistics).toMatchObject({ streamingHandovers: 2, seamless: 2 });
  });

  test.concurrent.for(under('cachepop', STREAMS))(
    'finds $kind $layout missing with prefetch off',
    async (stream, { expect }) => {
      const result = await walk({ player, ...stream });
      expectWholePlayback(expect, result, stream);
      expectColdMoves(expect, result);
    },
  );

  test.concurrent('is followed by edges that never served its manifest, with no word from the network', async ({
    expect,
  }) => {
    const result = await walk({ layout: 'hls-ts', strategy: 'roam', player, awaitsPrefetch: true, announces: false });
    expectWholePlayback(expect, result);
    expectPrefetchedMoves(expect, result);
    expect(result.answers.filter(({ name }) => isManifest(name)).map(({ edge }) => edge)).toEqual(['library']);
    expect(result.statistics).toMatchObject({ streamingHandovers: 2, seamless: 2 });
  });
});

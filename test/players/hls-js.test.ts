import { beforeAll, test, vi } from 'vitest';
import { describeWith, findProgram } from '../support/needs.js';
import { expectColdMoves, expectPrefetchedMoves, expectWholePlayback } from './support/expectations.js';
import { hlsJsPlayer, launchChromium } from './support/players.js';
import { walk } from './support/walk.js';

// Players mostly wait.
vi.setConfig({ maxConcurrency: 8 });

const STREAMS = [
  { kind: 'on-demand', layout: 'hls-separate-audio', live: false },
  { kind: 'live', layout: 'hls-separate-audio', live: true, liveSpeed: 2 },
];
const under = (strategy) => STREAMS.map((stream) => ({ ...stream, strategy }));

describeWith({ programs: ['ffmpeg', 'chromium'] }, 'hls.js in Chromium, moved twice in mid-stream', () => {
  let context = null;
  beforeAll(async () => {
    const browser = await launchChromium(findProgram('chromium'));
    context = await browser.newContext();
    return () => browser.close();
  });
  // A short buffer keeps either track from reaching its end before the last move.
  const player = (config = {}) =>
    hlsJsPlayer(context, { speed: 2, config: { maxBufferLength: 8, maxMaxBufferLength: 8, ...config } });

  test.concurrent.for([...under('roam'), ...under('ng-cachepop')])(
    'finds $kind $layout prefetched under $strategy',
    async (stream, { expect }) => {
      const result = await walk({ ...stream, player: player(), awaitsPrefetch: true });
      expectWholePlayback(expect, result);
      expectPrefetchedMoves(expect, result);
      expect(result.statistics).toMatchObject({ streamingHandovers: 2, seamless: 2 });
    },
  );

  test.concurrent.for(under('cachepop'))(
    'finds $kind $layout missing with prefetch off',
    async (stream, { expect }) => {
      const result = await walk({ ...stream, player: player() });
      expectWholePlayback(expect, result);
      expectColdMoves(expect, result);
    },
  );

  test.concurrent('finds a segment that the move broke off waiting at the next edge', async ({ expect }) => {
    const options = { layout: 'hls-ts', strategy: 'roam', awaitsPrefetch: true, breaksAnswer: true };
    const { errors, ...result } = await walk({ ...options, player: player() });
    expect(errors).toEqual(['fragLoadError', 'fragLoadError']);
    expectWholePlayback(expect, { ...result, errors: [] });
    expectPrefetchedMoves(expect, result);
  });

  test.concurrent('is known by its CMCD session, which stays out of the cache key', async ({ expect }) => {
    const cmcd = { sessionId: 'a-session', contentId: 'lecture' };
    const options = { layout: 'hls-fmp4', strategy: 'roam', client: cmcd.sessionId, awaitsPrefetch: true };
    const result = await walk({ ...options, player: player({ cmcd }) });
    expectWholePlayback(expect, result);
    expectPrefetchedMoves(expect, result);
    expect(result.statistics).toMatchObject({ streamingHandovers: 2, seamless: 2 });
  });
});

// A worker thread's entry. It is given a scenario, then seconds to play, and answers each message once.
import { parentPort } from 'node:worker_threads';
import { InputError } from '../../common/errors.js';
import { prepareExperiment } from '../../replay/experiment.js';
import type { Scenario } from '../../replay/scenario.js';
import { LIMITS, limitExceeded } from '../../traces/input/limits.js';
import { Playback } from './playback.js';

const MAX_EDGES = 5000;
// A thread's memory limit covers its heap alone, and traces lie outside it. This copy of the limits is the thread's own.
Object.assign(LIMITS, { rows: 5_000_000, loggedEvents: 1_000_000, decompressedBytes: 2 ** 29 });

let playback: Playback;

async function open(scenario: Scenario) {
  const experiment = await prepareExperiment(scenario);
  const { edges } = experiment.heading.topology;
  if (edges > MAX_EDGES)
    throw limitExceeded(`this trace has ${edges} edges, and a page replays at most ${MAX_EDGES}; use roamcache replay`);
  playback = new Playback(experiment);
  return playback.opening;
}

parentPort?.on('message', async (message: Scenario | number) => {
  try {
    parentPort?.postMessage({ value: typeof message === 'number' ? playback.step(message) : await open(message) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    parentPort?.postMessage({ error: error.message });
  }
});

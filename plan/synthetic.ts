import { formatBytes } from '../common/quantities.js';
import { exponential, randomFor } from '../common/random.js';
import type { CheckedScenario } from '../replay/scenario.js';
import type { Workload } from '../replay/workloads/workload.js';
import { Zipf } from '../traces/generators/zipf.js';
import type { MobilityTrace } from '../traces/mobility-trace.js';
import { TraceCursor } from '../traces/trace-cursor.js';

const OBJECTS = 100_000;
const ALPHA = 0.8;
const SECONDS_BETWEEN_REQUESTS = 300;
/** A long log is asked of more slowly, so that planning stays quick. */
const MAX_REQUESTS = 300_000;

function secondsPresent(trace: MobilityTrace, gap: number): number {
  const present = new Set<number>();
  const enter = (client: number) => present.add(client);
  const cursor = new TraceCursor(trace, gap, { joined: enter, handedOver: enter, left: (one) => present.delete(one) });
  let seconds = 0;
  for (let now = cursor.nextTime; cursor.nextTime < Number.POSITIVE_INFINITY; cursor.step()) {
    seconds += present.size * (cursor.nextTime - now);
    now = cursor.nextTime;
  }
  return seconds;
}

/** Stands in for a request log: everyone who is present asks now and then for a video of one Zipf library. */
export function syntheticWorkload(trace: MobilityTrace, { gap, seed, objectSize }: CheckedScenario): Workload {
  const interval = Math.max(SECONDS_BETWEEN_REQUESTS, Math.ceil(secondsPresent(trace, gap) / MAX_REQUESTS));
  const library = new Zipf(OBJECTS, ALPHA);
  const videos = `${OBJECTS.toLocaleString('en-US')} videos of ${formatBytes(objectSize)} (Zipf ${ALPHA})`;
  return {
    notes: [
      `with no request log, the requests are synthetic: each client asks every ${interval} s for one of ${videos}`,
    ],
    requests() {
      const random = randomFor(seed, 'planned requests');
      const source = {
        count: Number.POSITIVE_INFINITY,
        from: 'clients' as const,
        object: 0,
        size: objectSize,
        place: 0,
        wait: (present: number) => exponential(random, Math.max(1, present) / interval),
        draw() {
          source.place = random();
          source.object = library.rank(random());
        },
      };
      return source;
    },
  };
}

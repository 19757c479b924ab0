import { countParameter, definer, Registry } from '../../common/registry.js';
import type { MobilityTrace } from '../mobility-trace.js';
import { syntheticCampus } from './campus.js';
import { randomWaypoint } from './random-waypoint.js';

const defineGenerator = definer<MobilityTrace, { seed: number; grid?: number }>();

/** Names that can stand wherever a mobility file can. */
export const mobilityGenerators = new Registry('generator', [
  defineGenerator({
    name: 'synthetic-campus',
    summary: 'synthetic: people walk along paths between buildings, by class timetables',
    parameters: {
      clients: countParameter('people', 200, 1e6),
      buildings: countParameter('buildings', 12, 1000),
      days: countParameter('days', 1, 1000),
    },
    create: ({ seed }, values) => syntheticCampus({ seed, ...values }),
  }),
  defineGenerator({
    name: 'random-waypoint',
    summary: 'synthetic: people walk straight to one random point after another; --grid sets the cells (200)',
    credit: 'Johnson and Maltz, 1996',
    parameters: {
      clients: countParameter('people', 50, 1e6),
      duration: countParameter('seconds', 7200, 1e8),
      width: countParameter('metres', 1000, 1e6),
      height: countParameter('metres', 1000, 1e6),
      speed: { summary: 'the top speed, in metres a second', default: 2, min: 0.01, max: 100 },
      pause: { summary: 'the longest wait, in seconds', default: 60, min: 0, max: 1e6 },
    },
    create: (context, { speed, ...values }) => randomWaypoint({ ...context, ...values, maxSpeed: speed }),
  }),
]);

import type { z } from 'zod';
import type { trafficFiguresSchema } from '../../../server/statistics.js';
import { bytes, count, milliseconds, multiple, percent, UNKNOWN } from '../format.js';

/** As `/api/v1/edges` gives it. */
export interface EdgeTraffic extends z.infer<typeof trafficFiguresSchema> {
  name: string;
  accessPoints: string[];
  reportedAt: string | null;
}

export const TRAFFIC_COLUMNS: Record<string, (edge: EdgeTraffic) => string> = {
  Requests: ({ requests }) => count(requests),
  'Hit ratio': ({ requests, hitRatio }) => (requests > 0 ? percent(hitRatio) : UNKNOWN),
  Delivered: ({ deliveredBytes }) => bytes(deliveredBytes),
  Overhead: ({ deliveredBytes, overhead }) => (deliveredBytes > 0 ? multiple(overhead) : UNKNOWN),
  'Delay after a handover': (edge) => (edge.firstRequests > 0 ? milliseconds(edge.firstRequestDelayMs) : UNKNOWN),
};

import { z } from 'zod';
import { strategies } from '../placement/strategies.js';
import { found, route } from '../server/api/route.js';
import type { ServerExtension } from '../server/extension.js';
import { parseTiles, readFloorPlan } from './backdrop.js';
import { admitBrowsers } from './door.js';
import type { Way } from './feed/feed.js';
import { servePages } from './pages.js';
import { generatedTraces, type OfferedTraces } from './replay/requests.js';

export interface DashboardOptions {
  /** Map tiles, for access points listed in degrees: a URL with {z}, {x} and {y}, then after a space their credit. */
  tiles?: string;
  /** An image to lay under the map: `FILE@LEFT,BOTTOM,RIGHT,TOP`, in the metres of the access-point list. */
  floorPlan?: string;
}

export interface ShowOptions {
  /** Shown above every live view. */
  notice?: string;
  /** For the page to replay, beside the generated ones. */
  traces?: OfferedTraces;
  /** Handovers that the model has learned but the log does not hold, for the map's links. */
  earlier?: readonly Way[];
}

export async function createDashboard(options: DashboardOptions & ShowOptions): Promise<ServerExtension> {
  const tiles = options.tiles === undefined ? undefined : parseTiles(options.tiles);
  const floorPlan = options.floorPlan === undefined ? undefined : await readFloorPlan(options.floorPlan);
  const traces = { ...options.traces, ...generatedTraces() };
  const welcome = {
    notice: options.notice,
    backdrop: { tiles, floorPlan: floorPlan?.extent },
    traces: Object.keys(traces),
    strategies: strategies.describe().map(({ name, summary }) => ({ name, summary })),
  };
  return {
    routes: [
      route({
        method: 'get',
        path: '/api/v1/floor-plan',
        summary: "The image under the dashboard's map",
        roles: ['viewer'],
        result: z.object({ image: z.string().describe('a data URL') }),
        handle: () => ({ image: found(floorPlan, 'floor plan').image }),
      }),
    ],
    pages: servePages(tiles?.origin),
    start: ({ core }, io) => admitBrowsers(io, core, { welcome, traces, earlier: options.earlier }),
  };
}

import { parseAddress } from '../../common/listen.js';
import { firstFault } from '../../common/schema-parts.js';
import type { DashboardServerOptions as ServerOptions } from '../../dashboard/server.js';
import { managers } from '../../placement/managers.js';
import { strategies } from '../../placement/strategies.js';
import type { CoreOptions } from '../../server/core.js';
import { sourceSettingsSchema } from '../../server/sources/settings.js';
import { readAccessPoints } from '../../traces/access-points.js';
import { BUILT_IN_GROUPINGS, loadGrouping } from '../../traces/site-plan.js';
import { dataFolderIn } from '../server-settings.js';
import type { Config } from './config.js';

/** The access-point list and the grouping as flags would name them. */
export function siteFilesIn(config: Config): { aps?: string; edges?: string; edgePattern?: string } {
  const { aps, edges, edgePattern } = config.values.server ?? {};
  return {
    aps: aps && config.pathAt(['server', 'aps'], aps),
    edges: edges && (BUILT_IN_GROUPINGS.includes(edges) ? edges : config.pathAt(['server', 'edges'], edges)),
    edgePattern,
  };
}

/** What the model depends on. It reads no secret, so that training needs none. */
export async function coreOptionsIn(config: Config): Promise<CoreOptions & { data: string }> {
  const { strategy, management, shadow, gap } = config.values.server ?? {};
  const { aps, edges, edgePattern } = siteFilesIn(config);
  if (strategy !== undefined) await config.check(['server', 'strategy'], () => strategies.choose(strategy).create());
  if (management !== undefined) await config.check(['server', 'management'], () => managers.choose(management));
  const groupingKey = edgePattern === undefined ? 'edges' : 'edgePattern';
  return {
    data: dataFolderIn(config),
    strategy,
    management,
    shadow,
    gap,
    accessPoints: aps === undefined ? undefined : await config.check(['server', 'aps'], () => readAccessPoints(aps)),
    grouping: await config.check(['server', groupingKey], () => loadGrouping({ edges, edgePattern })),
  };
}

async function sourcesIn(config: Config): Promise<ServerOptions['sources']> {
  const { radius, leases, ...others } = config.values.server?.sources ?? {};
  const path = ['server', 'sources'];
  const senders = [];
  for (const [index, { address, secret }] of radius?.senders.entries() ?? []) {
    senders.push({ address, secret: await config.secretAt([...path, 'radius', 'senders', index, 'secret'], secret) });
  }
  const checked = sourceSettingsSchema.safeParse({
    ...others,
    radius: radius && { ...radius, senders },
    leases: leases?.map(({ file }) => ({ file: config.pathAt([...path, 'leases'], file) })),
  });
  if (checked.success) return checked.data;
  const fault = firstFault(checked.error);
  throw config.refuse([...path, ...fault.path], fault.cause);
}

export async function serverOptionsIn(config: Config): Promise<ServerOptions & { data: string; logLevel: string }> {
  const {
    listen,
    routing,
    redis,
    tiles,
    floorPlan,
    retentionDays,
    backups,
    logLevel = 'info',
  } = config.values.server ?? {};
  if (listen !== undefined) await config.check(['server', 'listen'], () => parseAddress(listen));
  return {
    ...(await coreOptionsIn(config)),
    listen,
    routing,
    tiles,
    floorPlan: floorPlan && config.pathAt(['server', 'floorPlan'], floorPlan),
    redis: redis && (await config.secretAt(['server', 'redis'], redis)),
    token: await config.tokenOf('server'),
    tls: config.tlsOf('server'),
    sources: await sourcesIn(config),
    retentionDays,
    backups,
    logLevel,
  };
}

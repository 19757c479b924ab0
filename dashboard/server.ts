import { type RunningServer, type ServerOptions, startServer as startBareServer } from '../server/server.js';
import { createDashboard, type DashboardOptions } from './extension.js';

export type DashboardServerOptions = ServerOptions & DashboardOptions;

/** The server, with the dashboard at its root. */
export async function startServer(options: DashboardServerOptions = {}): Promise<RunningServer> {
  const { tiles, floorPlan, ...serverOptions } = options;
  return startBareServer(serverOptions, await createDashboard({ tiles, floorPlan }));
}

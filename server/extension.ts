import type { RequestHandler } from 'express';
import type { Server } from 'socket.io';
import type { Route, Services } from './api/route.js';

/** What a layer above, such as the dashboard, adds to a server. */
export interface ServerExtension {
  /** They join the API, with its checks and its OpenAPI document. */
  routes: readonly Route[];
  /** Asked before any token is, so it must serve nothing but the same files for everyone. */
  pages: RequestHandler;
  /** Called before the server listens. Gives the step that stops it. */
  start(services: Services, io: Server): () => unknown;
}

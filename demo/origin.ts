import { createServer } from 'node:http';
import { listen } from '../common/listen.js';

/** Far smaller than real segments, so that a laptop can carry the sped-up traffic. */
const SEGMENT_BYTES = 8192;
/** Stands for the way to a distant origin. */
export const DELAY_MILLISECONDS = 60;

/** Synthetic content that differs for every path, so that a client can tell it got the right one. */
export function segmentAt(path: string): Buffer {
  return Buffer.alloc(SEGMENT_BYTES, path);
}

export async function startOrigin(): Promise<{ url: string; close(): Promise<void> }> {
  const server = createServer((request, response) => {
    setTimeout(() => {
      const headers = { 'content-type': 'video/mp4', 'content-length': SEGMENT_BYTES, 'cache-control': 'max-age=3600' };
      response.writeHead(200, headers).end(segmentAt(request.url ?? '/'));
    }, DELAY_MILLISECONDS);
  });
  return {
    url: `http://${await listen(server, { host: '127.0.0.1', port: 0 })}`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}

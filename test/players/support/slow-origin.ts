import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { listen } from '../../../common/listen.js';

const TYPES = {
  '.html': 'text/html',
  '.m3u8': 'application/vnd.apple.mpegurl',
  '.mpd': 'application/dash+xml',
  '.ts': 'video/mp2t',
  '.m4s': 'video/iso.segment',
  '.mp4': 'video/mp4',
};

/** Serves a folder after a delay, with validators but no lifetime, as a plain web server does. */
export async function startSlowOrigin(folder, delayMs) {
  /** Every body sent, since a live manifest on disk moves on. */
  const sent = [];
  const server = createServer(async (request, response) => {
    await sleep(delayMs);
    const name = new URL(request.url, 'http://origin').pathname.slice(1);
    const body = await readFile(join(folder, name)).catch(() => undefined);
    if (!body) return void response.writeHead(404).end();
    const fields = { etag: `"${crc32(body)}"`, 'content-type': TYPES[extname(name)] ?? 'application/octet-stream' };
    if (request.headers['if-none-match'] === fields.etag) return void response.writeHead(304, fields).end();
    sent.push({ name, body });
    response.writeHead(200, { ...fields, 'content-length': body.length }).end(body);
  });
  const url = `http://${await listen(server, { host: '127.0.0.1', port: 0 })}`;
  return { url, sent, close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()) };
}

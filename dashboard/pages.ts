import express, { type RequestHandler } from 'express';
import { packagePath } from '../common/package-path.js';

/** The page may load its own files, talk to its own server, and show the operator's tiles. */
function policyFor(tileOrigin: string | undefined): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    `img-src 'self' data: ${tileOrigin ?? ''}`.trim(),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

export function servePages(tileOrigin: string | undefined): RequestHandler {
  const files = express.static(packagePath('dist/dashboard/page'), {
    redirect: false,
    setHeaders(response, path) {
      response.setHeader('Content-Security-Policy', policyFor(tileOrigin));
      response.setHeader('X-Content-Type-Options', 'nosniff');
      response.setHeader('Referrer-Policy', 'strict-origin');
      // Every file but the page itself has its digest in its name.
      response.setHeader('Cache-Control', path.endsWith('.html') ? 'no-cache' : 'max-age=31536000, immutable');
    },
  });
  return express
    .Router()
    .use(files)
    .get('/', (_, response) => {
      response.status(503).type('text').send('The dashboard has not been built: run "npm run build".\n');
    });
}

import { readFileSync } from 'node:fs';
import type { Server } from 'node:https';
import { createSecureContext } from 'node:tls';
import type { Logger } from 'pino';
import { InputError, messageOf, unreadableFile } from './errors.js';

interface CertificateFiles {
  cert: string;
  key: string;
}

const CHECK_EVERY_MS = 2000;

function readPem(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw unreadableFile(file, error);
  }
}

/** The contents of the two files, once they are known to make a pair. */
export function readCertificate(files: CertificateFiles, known?: CertificateFiles): CertificateFiles {
  const pair = { cert: readPem(files.cert), key: readPem(files.key) };
  if (pair.cert === known?.cert && pair.key === known.key) return known;
  try {
    // An empty file would pass for "no certificate".
    if (!pair.cert || !pair.key) throw new Error('a file is empty');
    createSecureContext(pair);
  } catch (error) {
    const cause = `this and ${files.key} are not a PEM certificate and its key (${messageOf(error)})`;
    throw new InputError('ROAMCACHE_BAD_FILE', cause, { file: files.cert });
  }
  return pair;
}

/**
 * Puts a renewed certificate to use, and gives the function that stops doing so. It compares contents, because
 * renewal tools swap links and folders in ways that a file watcher misses.
 */
export function followCertificate(server: Server, files: CertificateFiles, first: CertificateFiles, logger: Logger) {
  let current = first;
  let lastProblem = '';
  const timer = setInterval(() => {
    try {
      const pair = readCertificate(files, current);
      lastProblem = '';
      if (pair === current) return;
      server.setSecureContext(pair);
      current = pair;
      logger.info('the renewed certificate is in use');
    } catch (error) {
      if (messageOf(error) !== lastProblem)
        logger.warn({ cause: messageOf(error) }, 'the old certificate stays in use');
      lastProblem = messageOf(error);
    }
  }, CHECK_EVERY_MS).unref();
  return () => clearInterval(timer);
}

import { X509Certificate } from 'node:crypto';
import { accessSync, constants, existsSync, readdirSync, statfsSync, statSync } from 'node:fs';
import { isIP } from 'node:net';
import { dirname, join, resolve } from 'node:path';
import { readCertificate } from '../../common/certificate.js';
import { messageOf, systemCause } from '../../common/errors.js';
import { formatBytes } from '../../common/quantities.js';
import { duration, type Finding, fail, ok, warn } from './finding.js';

const RENEWAL_SECONDS = 14 * 86_400;
const SERVER_ROOM_BYTES = 1e9;

function bytesIn(folder: string): number {
  if (!existsSync(folder)) return 0;
  // A running agent deletes files meanwhile.
  const sizeOf = (name: string) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).reduce((sum, name) => sum + sizeOf(name), 0);
}

/** Writes nothing. A folder that is yet to be made is judged by the nearest one above it. */
function checkFolder(folder: string, key: string, judge: (free: number) => Finding): Finding {
  try {
    let nearest = resolve(folder);
    while (!existsSync(nearest)) nearest = dirname(nearest);
    if (!statSync(nearest).isDirectory()) return fail('disk', `${nearest} is a file, not a folder`, `correct ${key}`);
    accessSync(nearest, constants.W_OK | constants.X_OK);
    const { bavail, bsize } = statfsSync(nearest);
    return judge(bavail * bsize);
  } catch (error) {
    const advice = `run doctor as the service's user, give that user the folder, or correct ${key}`;
    return fail('disk', `${folder} cannot be written: ${systemCause(error)}`, advice);
  }
}

export function checkServerDisk(folder: string): Finding {
  return checkFolder(folder, 'server.data', (free) =>
    free >= SERVER_ROOM_BYTES
      ? ok('disk', `${folder} is writable, with ${formatBytes(free)} free`)
      : warn('disk', `${folder} has only ${formatBytes(free)} free`, 'make room, or lower server.retentionDays'),
  );
}

export function checkCacheDisk(folder: string, cacheBytes: number): Finding {
  return checkFolder(folder, 'agent.data', (free) => {
    const room = free >= cacheBytes ? free : free + bytesIn(join(folder, 'cache'));
    const sizes = `room for ${formatBytes(room)}, and the cache is ${formatBytes(cacheBytes)}`;
    if (room >= cacheBytes) return ok('disk', `${folder} is writable, with ${sizes}`);
    return fail('disk', `${folder} has only ${sizes}`, 'make room, or lower agent.cacheSize');
  });
}

/** `hosts` are the names and addresses under which the config has others reach this listener. */
export function checkCertificate(files: { cert: string; key: string }, hosts: string[], now = Date.now()): Finding {
  let certificate: X509Certificate;
  try {
    certificate = new X509Certificate(readCertificate(files).cert);
  } catch (error) {
    return fail('certificate', messageOf(error), 'correct tls.cert and tls.key');
  }
  const found = (finding: typeof fail, message: string, advice: string) =>
    finding('certificate', `${files.cert} ${message}`, advice);
  const left = (Date.parse(certificate.validTo) - now) / 1000;
  if (left < 0) return found(fail, `expired ${duration(-left)} ago`, 'renew it; no restart is needed');
  if (Date.parse(certificate.validFrom) > now) return found(fail, 'is not valid yet', "check this machine's clock");
  const uncovered = hosts
    .map((host) => host.replace(/^\[|]$/g, ''))
    .filter((host) => !(isIP(host) ? certificate.checkIP(host) : certificate.checkHost(host)));
  if (uncovered.length > 0) return found(fail, `is not for ${uncovered.join(', ')}`, 'have it issued for that too');
  if (left < RENEWAL_SECONDS) return found(warn, `expires in ${duration(left)}`, 'renew it; no restart is needed');
  return ok('certificate', `${files.cert} matches its key and is valid for ${duration(left)}`);
}

import { randomBytes } from 'node:crypto';
import { lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError, systemCause } from '../../common/errors.js';
import { withTokens } from '../../server/offline.js';
import { type PilotPlan, SECRET_FILES } from './pilot-plan.js';
import { configTexts } from './pilot-text.js';

/** 32 characters, none of which a controller's command line needs quoted. */
const RADIUS_SECRET_BYTES = 16;

const cannotWrite = (file: string, cause: string) => new InputError('ROAMCACHE_BAD_FILE', cause, { file });

function atPath<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw cannotWrite(file, systemCause(error));
  }
}

/** Writes the configs and the secrets, and gives their paths. It leaves all of them or none, and replaces nothing. */
export function writePilot(plan: PilotPlan): string[] {
  const configs = configTexts(plan);
  const requests = [
    { name: SECRET_FILES.admin, request: { role: 'admin' as const } },
    { name: SECRET_FILES.viewer, request: { role: 'viewer' as const } },
    ...plan.edges.map(({ name, tokenFile }) => ({ name: tokenFile, request: { role: 'agent' as const, edge: name } })),
  ];
  const names = [...configs.keys(), ...requests.map(({ name }) => name), ...(plan.radius ? [SECRET_FILES.radius] : [])];
  for (const file of names.map((name) => join(plan.folder, name))) {
    if (atPath(file, () => lstatSync(file, { throwIfNoEntry: false }))) {
      throw cannotWrite(file, 'already exists, and init overwrites nothing; give another --folder');
    }
  }

  const written: string[] = [];
  function write(name: string, text: string, isSecret: boolean): void {
    const file = join(plan.folder, name);
    atPath(file, () => {
      mkdirSync(dirname(file), { recursive: true, mode: isSecret ? 0o700 : undefined });
      writeFileSync(file, text, { flag: 'wx', mode: isSecret ? 0o600 : 0o644 });
    });
    written.push(file);
  }

  try {
    for (const [name, text] of configs) write(name, text, false);
    if (plan.radius) write(SECRET_FILES.radius, `${randomBytes(RADIUS_SECRET_BYTES).toString('hex')}\n`, true);
    withTokens(resolve(plan.folder, plan.data), 'create', (tokens) => {
      for (const { name, request } of requests)
        write(name, `${tokens.create(request, Date.now() / 1000).token}\n`, true);
    });
  } catch (error) {
    for (const file of written) rmSync(file);
    throw error;
  }
  return written;
}

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

/** A file of the installed package, wherever the calling code was bundled to or is run from. */
export const packagePath = (path: string) => join(dirname(require.resolve('roamcache/package.json')), path);

export const programVersion = (): string => require('roamcache/package.json').version;

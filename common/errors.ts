/** Stable codes: programs may switch on them. */
export type InputErrorCode =
  | 'ROAMCACHE_BAD_OPTION'
  | 'ROAMCACHE_UNKNOWN_NAME'
  | 'ROAMCACHE_UNREADABLE_FILE'
  | 'ROAMCACHE_BAD_FILE'
  | 'ROAMCACHE_LIMIT_EXCEEDED'
  | 'ROAMCACHE_CANNOT_LISTEN'
  | 'ROAMCACHE_BAD_STORE';

export interface FilePlace {
  file: string;
  line?: number;
}

/** A fault the user can mend. The command line prints its message as one line and exits 2. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    readonly code: InputErrorCode,
    cause: string,
    readonly place?: FilePlace,
  ) {
    super(place ? `${place.file}${place.line === undefined ? '' : `:${place.line}`}: ${cause}` : cause);
  }
}

export function badOption(cause: string): InputError {
  return new InputError('ROAMCACHE_BAD_OPTION', cause);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'is a folder, not a file',
  ENOTDIR: 'part of the path is not a folder',
  EEXIST: 'a file is in the way',
  EROFS: 'the file system is read-only',
  EADDRINUSE: 'the port is already in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  ECONNREFUSED: 'nothing listens there',
  ENOTFOUND: 'unknown host name',
};

/** An operating-system error in plain words. */
export function systemCause(error: unknown): string {
  return SYSTEM_CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

export function unreadableFile(file: string, error: unknown): InputError {
  return new InputError('ROAMCACHE_UNREADABLE_FILE', systemCause(error), { file });
}

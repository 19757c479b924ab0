import { join } from 'node:path';
import Database from 'better-sqlite3';
import { InputError } from '../../common/errors.js';

const LOCK_FILE = 'agent.lock';

/**
 * Keeps other agents out of a data folder until the returned function is called. Node has no file locks, so this
 * borrows SQLite's: the kernel ends it with the process, and `kill -9` leaves nothing stale behind.
 */
export function lockFolder(data: string): () => void {
  let lock: Database.Database | undefined;
  try {
    lock = new Database(join(data, LOCK_FILE), { timeout: 0 });
    // With no journal file and no commit nothing is written, so a full disk can be locked too.
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock?.close();
    // Any other failure means a folder that cannot be written, where two agents do each other no harm.
    if ((error as { code?: string }).code === 'SQLITE_BUSY') {
      const cause = 'another agent is using this folder; give each its own --data';
      throw new InputError('ROAMCACHE_BAD_STORE', cause, { file: data });
    }
  }
  return () => void lock?.close();
}

import type { Database } from '../store/database.js';

export interface Membership {
  /** Names one founding of the cluster. */
  identity: string;
  /** The last entry of the log that the database holds. */
  position: string;
}

/** Undefined for the database of a server on its own. */
export function membershipOf(database: Database): Membership | undefined {
  return database.get<Membership>('SELECT identity, position FROM cluster');
}

/** It shares a commit with the changes themselves, so that after a crash each is applied exactly once. */
export function storeMembership(database: Database, { identity, position }: Membership): void {
  database.write('INSERT OR REPLACE INTO cluster VALUES (1, ?, ?)', identity, position);
}

/** True if the database was a cluster's. */
export function leaveCluster(database: Database): boolean {
  return membershipOf(database) !== undefined && database.write('DELETE FROM cluster').changes > 0;
}

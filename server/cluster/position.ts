import type { Database } from '../store/database.js';

/** The last entry of the cluster's log that a database holds; undefined for that of a server on its own. */
export function positionIn(database: Database): string | undefined {
  return database.get<{ position: string }>('SELECT position FROM cluster')?.position;
}

/** It shares a commit with the change itself, so that after a crash each is applied exactly once. */
export function storePosition(database: Database, position: string): void {
  database.write('INSERT OR REPLACE INTO cluster VALUES (1, ?)', position);
}

/** True if the database was a cluster's. */
export function leaveCluster(database: Database): boolean {
  return positionIn(database) !== undefined && database.write('DELETE FROM cluster').changes > 0;
}

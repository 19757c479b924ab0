import type { Services } from './api/route.js';
import { applyChange, type ChangeData, type ChangeKind, type ChangeResult } from './changes.js';

/** Changes that come in floods, and can wait to share a commit. */
const UNHURRIED: readonly ChangeKind[] = ['reported', 'judged'];

/** The one way to change stored state. Alone, a server applies each change at once. */
export class Journal {
  /** In a cluster: puts the change in the shared order, and resolves once this server has applied it. */
  share: ((kind: ChangeKind, data: unknown) => Promise<unknown>) | undefined;

  constructor(private readonly services: () => Services) {}

  /** Resolves once the change is on disk. */
  async submit<Kind extends ChangeKind>(kind: Kind, data: ChangeData<Kind>): Promise<ChangeResult<Kind>> {
    const services = this.services();
    const result = await (this.share ? this.share(kind, data) : applyChange(services, kind, data));
    await services.core.database.stored(!UNHURRIED.includes(kind));
    return result as ChangeResult<Kind>;
  }
}

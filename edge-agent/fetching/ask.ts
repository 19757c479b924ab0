import type { PrefetchKind } from '../../placement/prefetch-ledger.js';
import type { Directives } from '../http/cache-control.js';
import type { Fields, ResponseHead } from '../http/fields.js';
import type { RangeSpec, Span } from '../http/ranges.js';
import type { Resource } from '../origins.js';
import type { Allowance } from '../store/object-store.js';

/** A wish for one resource: a client's, a peer's, or the agent's own. */
export interface Ask {
  resource: Resource;
  /** The request's end-to-end fields. Only a client's own ask holds that client's fields. */
  fields: Fields;
  directives: Directives;
  ranges?: RangeSpec[];
  /** `agent` for a prefetch or a manifest that the agent wants to read. */
  by: 'client' | 'peer' | 'agent';
  /** Set where what arrives is to be stored as prefetched. */
  prefetch?: PrefetchKind;
  /** Set where what arrives goes into the regular part, past admission, as far as this allows. */
  preload?: Allowance;
  /** The agent to ask in the origin's place. */
  peer?: string;
  realTime: boolean;
  /** Known to be a stream's segment. */
  segment: boolean;
  onInterim?(head: ResponseHead): void;
  /** Told as the reader of a large file comes to each of its slices. */
  onSlice?(span: Span): void;
}

/** An attribute lies between two values, both included. */
export interface Predicate {
  attribute: string;
  least: number;
  most: number;
}

/** Matches the items of one topic for which all its predicates hold. */
export interface Filter {
  topic: number;
  predicates: readonly Predicate[];
}

export interface Publication {
  id: number;
  topic: number;
  attributes: Readonly<Record<string, number>>;
}

export function matches({ topic, predicates }: Filter, item: Publication): boolean {
  return (
    topic === item.topic &&
    predicates.every(
      ({ attribute, least, most }) => item.attributes[attribute] >= least && item.attributes[attribute] <= most,
    )
  );
}

/** True only if `wide` matches everything that `narrow` does. */
function covers(wide: Filter, narrow: Filter): boolean {
  return (
    wide.topic === narrow.topic &&
    wide.predicates.every(({ attribute, least, most }) =>
      narrow.predicates.some((other) => other.attribute === attribute && other.least >= least && other.most <= most),
    )
  );
}

export function coverAll(wide: readonly Filter[], narrow: readonly Filter[]): boolean {
  for (const filter of narrow) if (!wide.some((other) => covers(other, filter))) return false;
  return true;
}

/** True if some item could match both. */
export function overlap(a: Filter, b: Filter): boolean {
  return (
    a.topic === b.topic &&
    a.predicates.every(({ attribute, least, most }) =>
      b.predicates.every((other) => other.attribute !== attribute || (other.least <= most && other.most >= least)),
    )
  );
}

/** Leaves out each filter that another covers. */
export function widest(filters: readonly Filter[]): Filter[] {
  let kept: Filter[] = [];
  for (const filter of filters) {
    if (kept.some((other) => covers(other, filter))) continue;
    kept = [...kept.filter((other) => !covers(filter, other)), filter];
  }
  return kept;
}

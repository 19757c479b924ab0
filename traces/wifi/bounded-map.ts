import { LRUCache } from 'lru-cache';

/** A map that drops its stalest entry past `limit`. Bounding by size sets no memory aside beforehand. */
export function boundedMap<Value extends object>(
  limit: number,
  dispose?: (value: Value, key: string) => void,
): LRUCache<string, Value> {
  return new LRUCache<string, Value>({ maxSize: limit, sizeCalculation: () => 1, dispose });
}

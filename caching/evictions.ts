import { Registry } from '../common/registry.js';
import { belady } from './eviction/belady.js';
import { fifo } from './eviction/fifo.js';
import { lfu } from './eviction/lfu.js';
import { lru } from './eviction/lru.js';
import { randomEviction } from './eviction/random.js';
import { s3Fifo } from './eviction/s3-fifo.js';
import { sieve } from './eviction/sieve.js';
import { wTinyLfu } from './eviction/w-tinylfu.js';

export const evictions = new Registry('eviction policy', [
  lru,
  fifo,
  lfu,
  sieve,
  s3Fifo,
  wTinyLfu,
  randomEviction,
  belady,
]);

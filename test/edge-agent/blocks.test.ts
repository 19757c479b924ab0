import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { randomFor } from '../../common/random.js';
import { BlockWriter, holdBlock, newBlock, releaseBlock } from '../../edge-agent/store/blocks.js';
import { scratchFolder } from '../support/scratch.js';
import { cacheBefore } from './support/edge.js';
import { bodyOf, files, MiB } from './support/origin.js';

describe('a block', () => {
  it('is freed when its last holder lets go, of the whole or of a part', () => {
    const block = newBlock(MiB);
    releaseBlock(holdBlock(block).subarray(5, 10));
    expect(block.length).toBe(MiB);
    releaseBlock(block);
    expect(block.length).toBe(0);
  });

  it('is filled across the ends of chunks, up to the stated size', () => {
    const body = bodyOf('a', MiB + 20);
    const writer = new BlockWriter(MiB + 10);
    const parts = [body.subarray(0, MiB - 5), body.subarray(MiB - 5)].flatMap((chunk) => writer.write(chunk));
    expect(parts.map(({ length }) => length)).toEqual([MiB - 5, 5, 10]);
    expect(Buffer.concat(writer.blocks).equals(body.subarray(0, MiB + 10))).toBe(true);
  });
});

it('keeps no more of a disk store in memory than it may', async () => {
  const data = scratchFolder();
  const { edge, origin } = await cacheBefore(files(MiB), {
    data,
    cacheSize: '20MB',
    memorySize: '2.5MB',
    token: 'a token',
  });
  const paths = ['/1', '/2', '/3', '/4'];
  for (const path of paths) {
    await edge.get(path);
    // Answered once the disk has caught up.
    await edge.get('/.roamcache/v1/purge?url=/none', { authorization: 'Bearer a token' }, { method: 'POST' });
  }
  rmSync(join(data, 'cache'), { recursive: true });
  for (const path of paths.toReversed()) await edge.get(path);
  expect(origin.requests.map(({ url }) => url)).toEqual([...paths, '/2', '/1']);
});

describe.each([
  ['memory', () => ({ cacheSize: '9MB' })],
  ['disk', () => ({ cacheSize: '9MB', memorySize: '7MB', data: scratchFolder() })],
])('a store in %s', (_, options) => {
  it('keeps the bytes of slow readers intact while it evicts what they read', async () => {
    const { edge } = await cacheBefore(files(6 * MiB), options());
    const slow = [await edge.open('/a')];
    await edge.get('/a');
    slow.push(await edge.open('/a'));
    await edge.get('/b');
    await edge.get('/c');
    for (const answer of slow) expect((await buffer(answer)).equals(bodyOf('/a', 6 * MiB))).toBe(true);
  });

  it('sends the right bytes through a churn of hits, misses and evictions', async () => {
    const { edge } = await cacheBefore(files(MiB), options());
    const bodies = Array.from({ length: 14 }, (_, number) => bodyOf(`/${number}`, MiB));
    const random = randomFor(1, 'churn');
    const client = async () => {
      for (let count = 0; count < 8; count++) {
        const number = Math.floor(bodies.length * random());
        expect((await edge.get(`/${number}`)).body.equals(bodies[number])).toBe(true);
      }
    };
    await Promise.all(Array.from({ length: 8 }, client));
    expect(edge.totals().hits).toBeGreaterThan(0);
  });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replay } from '../../replay/replay.js';
import { readTopologyFile } from '../../replay/site.js';
import { scratchFile } from '../support/scratch.js';
import { holds, lines, refusalOf } from './support.js';

const LIST = lines('Town,+AA1 Town,+AA2 1', 'Town,+AA2 Town,+AA1 1', 'Town,+AA2 Mill3 12', 'Isle4 Isle5 2');

test('any tree is read back with its latencies', () =>
  holds(
    fc.asyncProperty(fc.array(fc.tuple(fc.nat(), fc.nat(99)), { minLength: 1 }), async (branches) => {
      const links = branches.map(([parent, ms], i) => ({ a: parent % (i + 1), b: i + 1, delay: ms / 1000 }));
      const rows = links.flatMap(({ a, b }, i) => [
        `P,+${a} P,+${b} ${branches[i][1]}`,
        `P,+${b}\tP,+${a}\t${branches[i][1]}`,
      ]);
      expect((await readTopologyFile(scratchFile('latencies.intra', lines(...rows)))).links).toEqual(links);
    }),
    25,
  ));

test('a replay uses the largest part, and says so', async () => {
  const requests = scratchFile('keys', lines('a', 'b'));
  const { topology, notes } = await replay({ topology: scratchFile('latencies.intra', LIST), requests });
  expect(topology).toMatchObject({ caches: 3, edges: 3 });
  expect(notes).toContain("2 of the topology's 5 routers are cut off from the rest, and are left out");
});

test('routing weights are not taken for latencies', async () => {
  const { links, gateway } = await readTopologyFile(scratchFile('weights.intra', LIST));
  expect([links.map(({ delay }) => delay), gateway]).toEqual([[undefined, undefined], 1]);
});

test('a .cch map gives its own routers', async () => {
  const map = lines(
    '7 @Town,+AA + bb\t(2) &1 -> <8> <9> {-3}  =a.example.net r0',
    '8 @Mill\t(1) -> <7>  =b! r0',
    '-3 =c r1',
  );
  expect(await readTopologyFile(scratchFile('1.cch', map))).toMatchObject({ names: ['7', '8', '9'], gateway: 0 });
});

test.each([
  [lines('a b 1', 'b c'), /:2: not a topology: found "b c"/],
  [lines('a b -1'), /:1: not a topology/],
  [lines('a,b,1'), /:1: not a topology/],
  [lines('# nothing'), /has no links/],
])('refuses %j', async (content, message) => {
  expect((await refusalOf(readTopologyFile(scratchFile('net.txt', content)))).message).toMatch(message);
});

import { Names } from '../../common/ids.js';
import { randomFor } from '../../common/random.js';
import { countParameter, definer, Registry } from '../../common/registry.js';
import { badFile, quote } from '../input/faults.js';
import { BLANKS, DELIMITERS, filledWidth, splitFields } from '../input/fields.js';
import { limitExceeded } from '../input/limits.js';
import { Source } from '../input/source.js';
import { detached } from '../input/text.js';
import { grownGraph, MAX_LINKS, randomGraph, SimpleGraph, smallWorldGraph } from './graphs.js';

/** Each user's friends. Users are numbered from 0, and friendship is mutual. */
export type Friends = readonly (readonly number[])[];

const MAX_USERS = 1_000_000;
const COMMENT = /^\s*(?:[#%]|$)/;
const HEADING = /^(?:source|target|from|to|(?:user|friend)[_ ]?(?:id)?|(?:node_|id_?)[12])$/i;

function friendsIn({ links }: SimpleGraph, users: number): Friends {
  const friends = Array.from({ length: users }, (): number[] => []);
  for (const { a, b } of links) {
    friends[a].push(b);
    friends[b].push(a);
  }
  return friends;
}

/** Reads an edge list: two names a line. A friendship given twice, or in both directions, counts once. */
export function readFriends(file: string): Promise<Friends> {
  return Source.use(file, async (source) => {
    const first = source.sample.find((text) => !COMMENT.test(text));
    if (first === undefined) throw badFile('not a list of friendships, which has two names a line', file);
    const delimiter = DELIMITERS.find((one) => first.includes(one)) ?? BLANKS;
    const users = new Names();
    const graph = new SimpleGraph();
    await source.eachLine((text, line) => {
      if (COMMENT.test(text)) return;
      const names = splitFields(text, delimiter) ?? [];
      if (filledWidth(names) !== 2 || names[0] === '') {
        throw badFile(`a friendship is two names, not ${quote(text)}`, file, line);
      }
      if (users.size === 0 && HEADING.test(names[0]) && HEADING.test(names[1])) return;
      graph.link(users.idOf(detached(names[0])), users.idOf(detached(names[1])));
      if (users.size > MAX_USERS || graph.links.length > MAX_LINKS) {
        throw limitExceeded(`the limit is ${MAX_USERS} users and ${MAX_LINKS} friendships`, { file, line });
      }
    });
    if (graph.links.length === 0) throw badFile('no friendships found', file);
    return friendsIn(graph, users.size);
  });
}

const defineFriends = definer<Friends, { seed: number }>();

/** The defaults are the size of the LastFM graph in Bernardini's thesis. */
const sizeParameters = {
  users: { ...countParameter('users', 1896, MAX_USERS), min: 3 },
  degree: { summary: 'the mean number of friends', default: 13.4, min: 2, max: 1000 },
};

/** Names that can stand wherever a file of friendships can. */
export const friendGenerators = new Registry('friendship generator', [
  defineFriends({
    name: 'small-world',
    summary: 'synthetic: friends are mostly neighbours on a ring',
    credit: 'Watts and Strogatz, 1998',
    parameters: {
      ...sizeParameters,
      rewire: { summary: 'the share of friendships that go anywhere', default: 0.1, min: 0, max: 1 },
    },
    create: ({ seed }, { users, degree, rewire }) =>
      friendsIn(smallWorldGraph(users, degree, rewire, randomFor(seed, 'friends')), users),
  }),
  defineFriends({
    name: 'random',
    summary: 'synthetic: any two users are as likely to be friends',
    credit: 'Erdős and Rényi, 1959',
    parameters: sizeParameters,
    create: ({ seed }, { users, degree }) => friendsIn(randomGraph(users, degree, randomFor(seed, 'friends')), users),
  }),
  defineFriends({
    name: 'scale-free',
    summary: 'synthetic: a few users have very many friends',
    credit: 'Barabási and Albert, 1999',
    parameters: sizeParameters,
    create: ({ seed }, { users, degree }) =>
      friendsIn(grownGraph(users, degree, true, randomFor(seed, 'friends')), users),
  }),
]);

export function isFriendsFile(text: string): boolean {
  return !friendGenerators.has(text) && /[./\\]/.test(text);
}

/** From a file, or from the generator that the text names. */
export async function loadFriends(text: string, seed: number): Promise<Friends> {
  return isFriendsFile(text) ? readFriends(text) : friendGenerators.choose(text).create({ seed });
}

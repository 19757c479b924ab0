import { evictions } from '../../caching/evictions.js';
import { Names } from '../../common/ids.js';
import { chooseStrategy } from '../../placement/axes.js';
import { sendRequest } from '../../replay/clients/request-feed.js';
import { checkScenario } from '../../replay/scenario.js';
import { Simulation } from '../../replay/simulation.js';
import { Graph } from '../../replay/topology/graph.js';

const pairsIn = (text) => text.split(' ').map((pair) => pair.split('-'));
const namesIn = (text) => [...new Set(pairsIn(text).flat())].sort();

/** `A-B A-C` as lists of friends, with users in the order of their names. */
export function friendsOf(text) {
  const users = namesIn(text);
  const others = (user) => pairsIn(text).flatMap(([a, b]) => (a === user ? [b] : b === user ? [a] : []));
  return users.map((user) => others(user).map((other) => users.indexOf(other)));
}

/**
 * The real engine on a network written as `A-B B-C`, driven one request at a time. Objects have names and one byte.
 * Their origin is at the last node unless `homes` says otherwise, and a user sits at the node of the same name.
 */
export function byHand(links, options) {
  const { routing, homes = {}, capacity = 10, mode = 'instant', friendships } = options;
  const names = namesIn(links);
  const users = friendships && namesIn(friendships);
  const objects = new Names();
  const nodeOf = (name) => names.indexOf(name);
  const topology = {
    names,
    links: pairsIn(links).map(([a, b, delay]) => ({ a: nodeOf(a), b: nodeOf(b), delay: delay && delay / 1000 })),
    edges: [...names.keys()],
    gateway: names.length - 1,
  };
  const { strategy } = chooseStrategy(options.strategy, { routing });
  const society = users && { friends: friendsOf(friendships), nodeOf: (user) => nodeOf(users[user]) };
  const simulation = new Simulation({
    graph: new Graph(topology),
    links: checkScenario({}).links,
    mode,
    workload: { homeOf: (object) => nodeOf(homes[objects.list[object]] ?? names.at(-1)) },
    strategy: {
      ...strategy,
      admission: (context) => strategy.admission({ ...context, society }),
    },
    eviction: evictions.choose('lru'),
    capacity: { amount: capacity, unit: 'objects' },
    warmUp: { requests: 0, seconds: 0 },
    seed: options.seed ?? 1,
    originsAreInside: options.inside,
    traffic: options.traffic,
  });
  const { world } = simulation;
  const { network, carrier, clock, metrics } = world;
  metrics.isPastWarmUp(0);
  const settle = () => {
    while (carrier.nextTime < Number.POSITIVE_INFINITY) {
      clock.now = carrier.nextTime;
      carrier.step();
    }
  };
  const send = (node, object) => sendRequest(world, nodeOf(node), objects.idOf(object), 1);
  return {
    send,
    ask(node, ...wanted) {
      for (const object of wanted) {
        send(node, object);
        settle();
      }
    },
    publish(user, object) {
      network.publish(users.indexOf(user), objects.idOf(object), 1);
      settle();
    },
    put(nodes, object) {
      for (const node of nodes) network.stores[nodeOf(node)].regular.insert(objects.idOf(object), 1);
    },
    drop: (node, object) => network.stores[nodeOf(node)].delete(objects.idOf(object)),
    copies: (object) => names.filter((_, node) => network.holds(node, objects.idOf(object))).join(''),
    countsOf: (object) =>
      Object.fromEntries(names.map((name, node) => [name, network.admission.countOf(node, objects.idOf(object))])),
    hitsAt: () =>
      simulation
        .figures()
        .caches.flatMap(({ name, hits }) => Array(hits).fill(name))
        .join(''),
    /** Ends the run. */
    figures() {
      simulation.advance(1);
      return simulation.figures();
    },
  };
}

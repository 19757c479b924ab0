import { Command } from 'commander';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { addPubsubCommand } from '../../cli/commands/pubsub.js';
import { randomIndex, seededRandom } from '../../common/random.js';
import { matches } from '../../placement/replication/filters.js';
import { EVALUATED_POLICIES, pubsubPolicies } from '../../placement/replication/opportunistic-policies.js';
import { fullChain } from '../../placement/replication/survival.js';
import { loadGraph } from '../../replay/pubsub/load-graph.js';
import { PubsubNetwork } from '../../replay/pubsub/network.js';
import { simulatePubsub } from '../../replay/pubsub/simulation.js';
import { graphOf, randomGraph, upTo } from '../placement/replication/support.js';

const whole = (topic) => ({ topic, predicates: [] });
const between = (least, most) => ({ topic: 0, predicates: [{ attribute: 'value', least, most }] });

function networkOf(graph, policy, slots = 2) {
  const options = {
    graph,
    slots,
    policy: pubsubPolicies.choose(policy).create(),
    random: seededRandom(1),
    onCopy() {},
  };
  const network = new PubsubNetwork(options);
  const items = [];
  return {
    network,
    subscribe(node, filter) {
      const subscription = { filter, isDetached: false, got: [], deliver: ({ id }) => subscription.got.push(id) };
      network.subscribe(node, subscription);
      return Object.assign(subscription, { leave: () => network.unsubscribe(node, subscription) });
    },
    publish(node, topic, value = 0) {
      items.push({ id: items.length, topic, attributes: { value } });
      network.publish(node, items.at(-1));
      return items.at(-1);
    },
    heldAt: (node) => items.filter((item) => network.brokers[node].store.holds(item)).map(({ id }) => id),
  };
}

const line = graphOf('0-1 1-2 2-3');
const fork = graphOf('0-1 1-2 1-3');

describe('subscriptions', () => {
  it('bring each item once to exactly those whose filters match, as they come and go on a graph with cycles', () => {
    const { network, subscribe, publish } = networkOf(randomGraph(1, 12, 6), 'sel-prt-sub');
    const random = seededRandom(1);
    const present = [];
    for (const _ of upTo(300)) {
      const least = random();
      const filter = random() < 0.1 ? whole(0) : between(least, least + random() / 2);
      if (present.length < 12 * random()) present.push(subscribe(randomIndex(random, 12), filter));
      else present.splice(randomIndex(random, present.length), 1)[0].leave();
      const item = publish(randomIndex(random, 12), 0, random());
      const expected = present.map((one) => (matches(one.filter, item) ? [item.id] : []));
      expect(present.map((one) => one.got.splice(0))).toEqual(expected);
    }
    for (const one of present) one.leave();
    expect(network.brokers.flatMap((broker) => broker.requestTargets(whole(0)))).toEqual([]);
  });

  it('are not passed on while another covers them', () => {
    const { network, subscribe } = networkOf(line, 'sel-prt-sub');
    const wide = subscribe(0, between(0, 1));
    subscribe(0, between(0.2, 0.4));
    expect(network.subscriptionMessages).toBe(3);
    wide.leave();
    expect(network.brokers[3].filtersBehind(2, 0)).toEqual([between(0.2, 0.4)]);
  });
});

describe('policies', () => {
  it.each([
    ['sel-lru-sub', [[], [], [0], []], [[0], [], [0], []]],
    ['nrt-lru-fld', [[], [0], [0], []], [[0], [0], [0], []]],
  ])('%s caches publications and responses where it should', (policy, published, answered) => {
    const { network, subscribe, publish, heldAt } = networkOf(line, policy);
    subscribe(2, whole(0));
    publish(1, 0);
    publish(1, 9);
    expect(upTo(4).map(heldAt)).toEqual(published);
    network.request(0, whole(0));
    expect(upTo(4).map(heldAt)).toEqual(answered);
  });

  it.each([
    ['prt', [0, 1, 3, 4]],
    ['lru', [1, 2, 3, 4]],
    ['lfu', [0, 1, 2, 4]],
    ['fifo', [1, 2, 3, 4]],
  ])('%s picks its victim', (eviction, left) => {
    const { network, subscribe, publish, heldAt } = networkOf(line, `custom:eviction=${eviction}`, 4);
    const subscribers = upTo(5).map((topic) => subscribe(0, whole(topic)));
    for (const topic of upTo(4)) publish(0, topic);
    for (const topic of [0, 0, 1, 1, 3, 2, 2]) network.request(0, whole(topic));
    subscribers[2].leave();
    publish(0, 4);
    expect(heldAt(0)).toEqual(left);
  });

  it.each([
    ['sel-lru-sub', [0, 2]],
    ['sel-lru-sub:regenerate=local', [1, 2]],
    ['custom:eviction=fifo', [1, 2]],
  ])("%s does or does not regenerate on another node's request", (policy, left) => {
    const { network, subscribe, publish, heldAt } = networkOf(line, policy);
    for (const topic of upTo(3)) subscribe(0, whole(topic));
    publish(0, 0);
    publish(0, 1);
    network.request(3, whole(0));
    publish(0, 2);
    expect(heldAt(0)).toEqual(left);
  });

  it('miss a copy that no subscriber leads to under sub, and find it under fld', () => {
    const found = ['sub', 'fld'].map((request) => {
      const { network, subscribe, publish } = networkOf(line, `custom:request=${request}`);
      const subscriber = subscribe(3, whole(0));
      publish(3, 0);
      subscriber.leave();
      return [...network.request(0, whole(0)).retrieved.values()];
    });
    expect(found).toEqual([[], [3]]);
  });
});

describe('duplicates', () => {
  const ask = (graph, policy, publisher) => {
    const { network, subscribe, publish } = networkOf(graph, policy);
    for (const node of [2, 3]) subscribe(node, whole(0));
    const item = publish(publisher, 0);
    for (const broker of network.brokers.slice(0, 2)) expect(broker.store.holds(item)).toBe(false);
    return network.request(0, whole(0));
  };

  it('are withheld along one way', () => {
    expect(ask(line, 'sel-prt-sub', 3)).toMatchObject({ passed: 3, hits: 1, sent: 1, withheld: 1, dropped: 0 });
  });

  it('from two branches are dropped by the first node that has cached the item', () => {
    expect(ask(fork, 'sel-prt-sub', 3)).toMatchObject({ sent: 2, withheld: 0, dropped: 1, droppedHops: 2 });
    const { network, publish } = networkOf(fork, 'nrt-lru-fld');
    const item = publish(0, 0);
    for (const node of [2, 3]) network.brokers[node].store.insert(item);
    expect(network.request(0, whole(0))).toMatchObject({ sent: 2, dropped: 1, droppedHops: 1 });
  });
});

describe('items held for an absent client', () => {
  it('outrank ordinary ones, still reach others, and stay protected while anyone awaits them', () => {
    const { subscribe, publish, heldAt } = networkOf(line, 'sel-prt-sub');
    const [first, second, stayer] = upTo(3).map(() => subscribe(0, whole(0)));
    subscribe(0, whole(1));
    first.isDetached = second.isDetached = true;
    for (const topic of [0, 1, 1, 1]) publish(3, topic);
    expect(heldAt(0)).toEqual([0, 3]);
    for (const topic of [0, 0, 1]) publish(3, topic);
    expect([heldAt(0), stayer.got, first.got]).toEqual([[4, 5], [0, 4, 5], []]);
    first.leave();
    publish(3, 1);
    expect(heldAt(0)).toEqual([4, 5]);
    second.leave();
    publish(3, 1);
    expect(heldAt(0)).toEqual([5, 8]);
  });
});

describe('a simulation', () => {
  const usual = { slots: 5, publishRate: 2, arrivalRate: 0.5, leaveRate: 1, topics: 'each', alpha: 0.7 };
  const run = (graph, policy, more) => {
    const settings = { ...usual, selectivity: 1, publications: 4000, warmUp: 200, seed: 1, graph, ...more };
    return simulatePubsub(settings, pubsubPolicies.choose(policy).create());
  };

  it.each(EVALUATED_POLICIES)('of one node keeps an item for C / λb under %s', async (policy) => {
    const { figures } = run(await loadGraph('single'), policy, { publications: 1000 });
    expect(figures.absorptionTime).toBeCloseTo(2.5, 9);
    expect(Math.abs(figures.lostAtBirth - Math.exp(-0.5))).toBeLessThan(0.05);
  });

  it("of one node has the full chain's distribution of survival", async () => {
    const { survivalTimes } = run(await loadGraph('single'), 'sel-prt-sub', { publications: 8000 });
    for (const time of [1, 3, 10]) {
      const share = survivalTimes.filter((survived) => survived < time).length / survivalTimes.length;
      expect(Math.abs(share - fullChain(usual).chanceAbsorbedBy(time))).toBeLessThan(0.02);
    }
  });

  it.each([
    [{ publishRate: 1, hold: 60 }, 0],
    [{ publishRate: 2, hold: 60 }, 0],
    [{ publishRate: 1, hold: 0 }, 15],
    [{ publishRate: 2, hold: 0 }, 30],
    [{ publishRate: 1, hold: 60, slots: 15 }, 0],
    [{ publishRate: 1, hold: 60, slots: 11 }, 4],
    [{ publishRate: 1, hold: 10 }, 5],
  ])('of Fig. 5.19 with %j misses %i items', ({ hold, ...more }, missed) => {
    const publications = 50 * more.publishRate;
    const alone = { slots: 50, topics: 1, arrivalRate: 0, warmUp: 0, isRegular: true, publications, ...more };
    const { mover } = run(graphOf('0-1 1-2'), 'sel-prt-sub', {
      ...alone,
      move: { stay: 20.25, away: 15, hold },
    }).figures;
    expect(mover).toEqual({ moves: 1, wanted: publications, missed });
  });

  it.each(EVALUATED_POLICIES)('loses a mover nothing amid other traffic under %s', (policy) => {
    const busy = {
      topics: 5,
      slots: 12,
      selectivity: 0.5,
      arrivalRate: 0.2,
      publications: 400,
      move: { stay: 3, away: 5, hold: 60 },
    };
    const { mover } = run(randomGraph(3, 8, 3), policy, busy).figures;
    expect(mover.wanted).toBeGreaterThan(50);
    expect(mover.missed).toBe(0);
  });
});

describe('roamcache pubsub', () => {
  async function pubsub(text) {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    log.mockClear();
    const program = new Command();
    addPubsubCommand(program);
    await program.parseAsync(['pubsub', '--publications', '200', ...text.split(' ')], { from: 'user' });
    return log.mock.calls.join('\n');
  }

  it('puts the model beside the simulation, the same on each run', async () => {
    const text = '--topology line:caches=3 --cache-size 4 --arrival-rate 0.5 --json';
    const output = await pubsub(text);
    const { results, absorptionBounds, synthetic } = JSON.parse(output);
    expect([results.map(({ policy }) => policy), absorptionBounds, synthetic]).toEqual([
      EVALUATED_POLICIES,
      [4, 12],
      true,
    ]);
    expect(results[0].predictedAbsorptionTime).toBeCloseTo(5.49, 2);
    expect(results[1].predictedAbsorptionTime).toBeUndefined();
    expect(await pubsub(text)).toBe(output);
  });

  it('reports what a mover missed, and why the model is silent', async () => {
    expect(await pubsub('--policy sel-prt-sub --move 10s')).toMatch(/mover missed\n.* 0 of \d+\n[\s\S]*--topics each/);
  });

  it.each([
    ['--policy sel-prt-sup', /unknown publish\/subscribe policy.*sel-prt-sub/],
    ['--cache-size 0', /--cache-size must be a whole number/],
    ['--stay 5', /need --move/],
    ['--move 5 --topics each', /needs a topic/],
    ['--move 5 --topology single', /at least two nodes/],
    ['--arrival-rate 1000', /could take .* steps/],
    ['--topology ring:caches=2000', /limit is 1000/],
  ])('refuses %s', (text, cause) => expect(pubsub(text)).rejects.toThrow(cause));
});

import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { NeighbourTable } from '../../../edge-agent/wifi/neighbour-table.js';
import { describeWith } from '../../support/needs.js';

const mac = (number) => `00:00:5e:00:53:0${number}`;

/** A table over a made-up system, whose `neighbours`, `routes` and `time` a test can change. */
async function tableOver(neighbours, routes = [], ip = undefined) {
  const system = { neighbours, routes, time: 0, readings: 0, log: [] };
  const table = new NeighbourTable({
    logger: pino({ base: null }, { write: (line) => system.log.push(line) }),
    now: () => system.time,
    ip:
      ip ??
      (async (args) => {
        if (args.includes('route')) return JSON.stringify(system.routes);
        system.readings++;
        return JSON.stringify(system.neighbours);
      }),
  });
  onTestFinished(() => table.close());
  await table.refresh();
  return { table, system };
}

test('a miss has the table read again, at most once a second', async () => {
  const { table, system } = await tableOver([]);
  system.neighbours = [{ dst: '192.0.2.7', lladdr: mac(1) }];
  expect(table.macOf('192.0.2.7')).toBeUndefined();
  expect(system.readings).toBe(1);
  system.time = 1;
  for (let miss = 0; miss < 50; miss++) table.macOf('192.0.2.7');
  expect(system.readings).toBe(2);
  await table.refresh();
  expect(table.macOf('::ffff:192.0.2.7')).toBe(mac(1));
});

test('a next hop, a neighbour that answers for many, and an address on two links name nobody', async () => {
  const neighbours = [
    { dst: '192.0.2.1', lladdr: mac(1) },
    { dst: 'fe80::2', lladdr: mac(2) },
    ...[7, 8, 9].map((host) => ({ dst: `198.51.100.${host}`, lladdr: mac(3) })),
    ...[4, 5].map((number) => ({ dst: '203.0.113.7', lladdr: mac(number) })),
    { dst: '192.0.2.99', state: ['FAILED'] },
  ];
  const { table } = await tableOver(neighbours, [
    { nexthops: [{ gateway: '192.0.2.1' }] },
    { via: { host: 'fe80::2' } },
  ]);
  expect(neighbours.flatMap(({ dst }) => table.macOf(dst) ?? [])).toEqual([]);
});

test('a copy that cannot be renewed runs out, with one warning', async () => {
  const { table, system } = await tableOver([{ dst: '192.0.2.7', lladdr: mac(1) }]);
  system.neighbours = '192.0.2.7 is not a list';
  await table.refresh();
  expect(table.macOf('192.0.2.7')).toBe(mac(1));
  system.time = 31;
  await table.refresh();
  expect(table.macOf('192.0.2.7')).toBeUndefined();
  expect(system.log).toEqual([expect.not.stringContaining('192.0.2.7')]);
});

describeWith({ programs: ['ip', 'unshare'] }, "the kernel's table", () => {
  const NAMESPACE = ['--map-root-user', '--net'];
  const SET_UP = [
    'link add name v0 type veth peer name v1',
    'link set v0 up',
    'link set v1 up',
    'address add 192.0.2.2/24 dev v0',
    'route add default via 192.0.2.1',
    `neigh add 192.0.2.1 lladdr ${mac(9)} dev v0`,
    `neigh add 198.51.100.7 lladdr ${mac(9)} dev v0`,
    `neigh add 2001:db8::1 lladdr ${mac(8)} dev v0 router`,
    `neigh add 192.0.2.7 lladdr ${mac(1)} dev v0`,
    `neigh add 2001:db8::7 lladdr ${mac(1)} dev v0`,
  ];

  test('gives clients on the link, and no router', async ({ skip }) => {
    skip(spawnSync('unshare', [...NAMESPACE, 'true']).status !== 0, 'needs leave to make a network namespace');
    const script = `${SET_UP.map((command) => `ip ${command}`).join(' && ')} && ip "$@"`;
    const ip = async (args) =>
      (await promisify(execFile)('unshare', [...NAMESPACE, 'sh', '-c', script, 'sh', ...args])).stdout;
    const { table } = await tableOver([], [], ip);
    expect(['192.0.2.7', '2001:DB8:0::7'].map((address) => table.macOf(address))).toEqual([mac(1), mac(1)]);
    const others = ['192.0.2.1', '198.51.100.7', '2001:db8::1', '203.0.113.7'];
    expect(others.flatMap((address) => table.macOf(address) ?? [])).toEqual([]);
  });
});

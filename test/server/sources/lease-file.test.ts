import { appendFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFile, scratchFolder } from '../../support/scratch.js';
import { eventually, MAC, startSource } from './support.js';

const OTHER = '00:00:5e:00:53:02';
const LATER = 1_772_620_000;
const QUICK = { leasePollSeconds: 0.02 };
const lease = (mac, address, until = LATER) => `${until} ${mac} ${address} * *\n`;
const watch = (file, limits = QUICK) => startSource({ leases: [{ file }] }, limits);

test('reports the leases that hold, then only what changes, also when the file is replaced', async () => {
  const file = scratchFile('leases', lease(MAC, '192.0.2.7') + lease(MAC, '192.0.2.8') + lease(MAC, '192.0.2.9', 5));
  const source = await watch(file);
  const first = { kind: 'address', client: MAC, time: source.time, until: LATER, source: 'dhcp' };
  expect(source.events).toEqual([
    { ...first, addresses: ['192.0.2.7'] },
    { ...first, addresses: ['192.0.2.8'] },
  ]);
  writeFileSync(`${file}.new`, lease(MAC, '192.0.2.7') + lease(OTHER, '192.0.2.8'));
  renameSync(`${file}.new`, file);
  await eventually(() =>
    expect(source.events.slice(2)).toEqual([{ ...first, client: OTHER, addresses: ['192.0.2.8'] }]),
  );
});

test('a lease that is given up ends at once, even if storing fails at first', async () => {
  const row = (lifetime) => `192.0.2.7,${MAC},${lifetime},${LATER},0\n`;
  const file = scratchFile('leases.csv', `address,hwaddr,valid_lifetime,expire,state\n${row(7200)}`);
  const source = await watch(file);
  source.beforeStoring = () => Promise.reject(new Error('full'));
  appendFileSync(file, row(0));
  await eventually(() => expect(source.status().refused).toHaveProperty('storing failed'));
  source.beforeStoring = () => {};
  await eventually(() => expect(source.events.map(({ until }) => until)).toEqual([LATER, source.time]));
});

test('a half-written line is not read', async () => {
  const source = await watch(scratchFile('leases', `${lease(MAC, '192.0.2.7')}${LATER} ${MAC} 192.0.2.1`), {
    leasePollSeconds: 600,
  });
  expect(source.events.map(({ addresses }) => addresses)).toEqual([['192.0.2.7']]);
});

test('a host name in any encoding does no harm', async () => {
  const start = Buffer.from(`${LATER} ${MAC} 192.0.2.7 é`);
  const source = await watch(scratchFile('leases', Buffer.concat([start, Buffer.from('é *\n', 'latin1')])));
  expect(source.status()).toMatchObject({ accepted: 1, refused: {} });
});

test('waits for a file that is not there yet', async () => {
  const file = join(scratchFolder(), 'leases');
  const source = await watch(file);
  expect(source.status()).toMatchObject({ name: 'leases', address: file, lastEventAt: null });
  expect(source.status().refused).toHaveProperty('the file cannot be read');
  writeFileSync(file, lease(MAC, '192.0.2.7'));
  await eventually(() => expect(source.status().accepted).toBe(1));
});

test('does not start on something else, or on too much', async () => {
  await expect(watch(scratchFile('dnsmasq.conf', 'port=0\n'))).rejects.toThrow(/dnsmasq.conf: not a lease file/);
  await expect(watch(scratchFolder())).rejects.toThrow(/must be an ordinary file/);
  await expect(watch(scratchFile('leases', lease(MAC, '192.0.2.7')), { leaseFileBytes: 9 })).rejects.toThrow(
    /at most 9 bytes/,
  );
});

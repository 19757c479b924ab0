import { expect, test } from 'vitest';
import { AddressBook } from '../../../traces/wifi/address-book.js';
import { canonicalAddress, canonicalClient } from '../../../traces/wifi/wifi-event.js';

const V4 = '192.0.2.7';
const V6 = '2001:db8::7';

test('each client and address has one spelling', () => {
  const macs = ['00-00-5E-00-53-0A', '0000.5e00.530a', '00005E00530A', '00005e-00530a'];
  expect(new Set(macs.map(canonicalClient))).toEqual(new Set(['00:00:5e:00:53:0a']));
  expect(canonicalClient('Laptop-7')).toBe('Laptop-7');
  const addresses = [V4, '::ffff:192.0.2.7', '2001:0DB8:0:0:0:0:0:7', 'fe80::7%br-lan', '192.0.2', '0x7f.1', ''];
  expect(addresses.map(canonicalAddress)).toEqual([V4, V4, V6, 'fe80::7', undefined, undefined, undefined]);
});

test('a client can have several addresses, and lose one or all', () => {
  const book = new AddressBook();
  const holders = () => [V4, V6, 'fe80::7'].map((address) => book.clientAt(address, 1));
  book.apply({ client: 'c1', addresses: [V4, V6, 'fe80::7'], time: 0 });
  book.release(V6);
  expect(holders()).toEqual(['c1', undefined, 'c1']);
  book.release('c1');
  expect(holders()).toEqual([undefined, undefined, undefined]);
  expect(book.bind(V4, 'c1', 0)).toBe(false);
});

test('a reassigned address inherits nothing, and no late word on its former holder touches it', () => {
  const book = new AddressBook();
  book.bind(V4, 'c1', 0, 10_000);
  book.bind(V4, 'c2', 100);
  expect(book.bind(V4, 'c1', 50)).toBe(false);
  book.apply({ client: 'c1', addresses: [V4], time: 150, until: 150 });
  book.release('c1');
  book.forget('c1');
  expect([99, 100, 20_000].map((time) => book.clientAt(V4, time))).toEqual([undefined, 'c2', 'c2']);
});

test('a binding ends with its lease, or else after the lifetime', () => {
  const book = new AddressBook({ lifetimeSeconds: 100 });
  book.bind(V4, 'c1', 0, 30);
  book.bind(V4, 'c1', 20);
  book.bind(V6, 'c1', 0);
  book.bind(V6, 'c1', 20);
  expect([29, 30].map((time) => book.clientAt(V4, time))).toEqual(['c1', undefined]);
  expect([119, 120].map((time) => book.clientAt(V6, time))).toEqual(['c1', undefined]);
});

test('an erased client leaves nothing behind', () => {
  const book = new AddressBook();
  book.bind(V4, 'c1', 50);
  book.forget('c1');
  expect(book.clientAt(V4, 60)).toBeUndefined();
  expect(book.bind(V4, 'c2', 0)).toBe(true);
});

test('it holds only so many addresses, in all and for one client', () => {
  const addresses = Array.from({ length: 40 }, (_, i) => `192.0.2.${i}`);
  const kept = (book, clientOf) => {
    for (const address of addresses) book.bind(address, clientOf(address), 0);
    return addresses.filter((address) => book.clientAt(address, 0));
  };
  expect(kept(new AddressBook({ maxAddresses: 5 }), (address) => `at ${address}`)).toEqual(addresses.slice(-5));
  expect(kept(new AddressBook(), () => 'c1')).toEqual(addresses.slice(-16));
});

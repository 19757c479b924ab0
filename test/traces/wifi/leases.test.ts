import { expect, test } from 'vitest';
import { parseLeases } from '../../../traces/wifi/leases.js';
import { lines } from '../support.js';

const MAC = '00:00:5e:00:53:01';
const NINE = Date.UTC(2026, 2, 4, 9) / 1000;
const TEN = NINE + 3600;
const leasesOf = (...rows) => Object.fromEntries(parseLeases(lines(...rows)).leases);

test('dnsmasq, with IPv6 where the DUID holds a MAC address', () => {
  expect(
    leasesOf(
      `${TEN} ${MAC} 192.0.2.7 laptop 01:${MAC}`,
      `0 ${MAC} 192.0.2.8 * *`,
      'duid 00:03:00:01:00:00:5e:00:53:ff',
      `${TEN} 17 2001:db8::7 * 00:01:00:01:2a:2b:2c:2d:${MAC}`,
      `${TEN} T18 2001:db8::8 * 00:04:01:02:03:04:05:06:07:08:09:0a:0b:0c:0d:0e:0f:10`,
    ),
  ).toEqual({
    '192.0.2.7': { client: MAC, until: TEN },
    '192.0.2.8': { client: MAC, until: 2 ** 32 },
    '2001:db8::7': { client: MAC, until: TEN },
    '2001:db8::8': { until: TEN },
  });
});

test('ISC dhcpd: the last block for an address counts, and an open block does not', () => {
  const block = (address, state, ends = '3 2026/03/04 10:00:00;') => [
    `lease ${address} {`,
    '  cltt 3 2026/03/04 09:00:00;',
    `  ends ${ends}`,
    `  binding state ${state};`,
    '  next binding state free;',
    '  on expiry {',
    '  }',
    `  hardware ethernet ${MAC};`,
    '  client-hostname "a } b";',
    '}',
  ];
  const held = { client: MAC, grantedAt: NINE, until: TEN };
  expect(
    leasesOf(
      ...block('192.0.2.7', 'active', `epoch ${TEN}; # Wed`),
      ...block('192.0.2.8', 'active'),
      ...block('192.0.2.8', 'free'),
      String.raw`ia-na "\"\000\000\000\000\003\000\001\000\000^\000S\001" {`,
      '  cltt 3 2026/03/04 09:00:00;',
      '  iaaddr 2001:db8::7 {',
      '    binding state active;',
      '    ends 3 2026/03/04 10:00:00;',
      '  }',
      '}',
      ...block('192.0.2.9', 'active').slice(0, -1),
    ),
  ).toEqual({ '192.0.2.7': held, '192.0.2.8': { ...held, until: 0 }, '2001:db8::7': held });
});

test('Kea, for both IP versions', () => {
  const held = { client: MAC, grantedAt: NINE, until: TEN };
  expect(
    leasesOf(
      'address,hwaddr,client_id,valid_lifetime,expire,subnet_id,hostname,state',
      `192.0.2.7,${MAC},,3600,${TEN},1,laptop,0`,
      `192.0.2.8,${MAC},,3600,${TEN},1,,0`,
      `192.0.2.8,${MAC},,0,${NINE},1,,0`,
      `192.0.2.9,${MAC},,3600,${TEN},1,,2`,
    ),
  ).toEqual({ '192.0.2.7': held, '192.0.2.8': { ...held, until: 0 }, '192.0.2.9': { ...held, until: 0 } });
  expect(
    leasesOf(
      'address,duid,valid_lifetime,expire,lease_type,hwaddr,state',
      `2001:db8::7,00:04:aa,3600,${TEN},0,${MAC},0`,
      `2001:db8::8,00:03:00:01:${MAC},3600,${TEN},0,,0`,
      `2001:db8:1::,00:03:00:01:${MAC},3600,${TEN},2,,0`,
    ),
  ).toEqual({ '2001:db8::7': held, '2001:db8::8': held });
});

test('bad entries are counted, an empty file has no leases, and other text is no lease file', () => {
  expect(parseLeases(lines(`${TEN} ${MAC} 192.0.2.7 * *`, `soon ${MAC} 192.0.2.8 * *`, 'junk')).malformed).toBe(2);
  expect(parseLeases('# nothing yet\n').leases.size).toBe(0);
  expect(parseLeases('dhcp-range=192.0.2.10,192.0.2.99\n')).toBeUndefined();
});

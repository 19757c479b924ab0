import { expect, test } from 'vitest';
import { Accounting } from '../../../traces/wifi/accounting.js';
import { Aliases } from '../../../traces/wifi/aliases.js';

const MAC = '00:00:5e:00:53:01';
const BSSID = '00:00:5e:00:53:a1';

function record(values, time = 1000) {
  const all = {
    'Acct-Status-Type': 'Start',
    'Calling-Station-Id': MAC,
    'Called-Station-Id': 'lib-2:campus',
    ...values,
  };
  return { time, attributes: new Map(Object.entries(all).map(([name, value]) => [name, [value].flat()])) };
}

const read = (values, aliases) => new Accounting(new Aliases(aliases)).read(record(values));

test('an update gives its times, its age and its addresses, but not its session id', () => {
  const { events } = read({
    'Acct-Status-Type': 'Interim-Update',
    'Acct-Session-Id': 'u1@example.edu-17',
    'Acct-Delay-Time': '4',
    'Acct-Session-Time': '600',
    'Event-Timestamp': '77',
    'Framed-IP-Address': ['192.0.2.7', '255.255.255.254'],
    'Framed-IPv6-Address': '2001:DB8:0::7',
    'Framed-IPv6-Prefix': ['2001:db8::/64', '2001:db8::8/128'],
  });
  const addresses = ['192.0.2.7', '2001:db8::7', '2001:db8::8'];
  expect(events).toMatchObject([{ kind: 'alive', client: MAC, time: 996, stamp: { time: 77 }, age: 600, addresses }]);
  expect(events[0].session).toMatch(/^[\da-f]{8}$/);
});

test.each([
  [{ 'Called-Station-Id': '00-00-5E-00-53-A1:campus' }, BSSID],
  [{ 'Called-Station-Id': `${BSSID}:campus` }, BSSID],
  [{ 'Called-Station-Id': '00005E0053A1', 'Aruba-Location-Id': 'hall' }, 'hall'],
  [{ 'Called-Station-Id': '00005E0053A1', 'Aruba-Location-Id': 'N/A' }, BSSID],
  [{ 'Meraki-Ap-Name': 'hall' }, 'hall'],
  [{ 'NAS-Identifier': 'controller' }, 'lib-2'],
  [{ 'Called-Station-Id': '00-00-5E-00-53-B4:campus' }, 'by block'],
  [{ 'Called-Station-Id': BSSID, 'NAS-Identifier': 'ap7' }, 'by NAS'],
])('the access point of %j is %s', (values, accessPoint) => {
  expect(read(values, { '00:00:5e:00:53:b*': 'by block', ap7: 'by NAS' }).events[0].accessPoint).toBe(accessPoint);
});

test('a record that names no access point says so, and still gives its address', () => {
  const noPlace = { 'Called-Station-Id': '198.51.100.1', 'Framed-IP-Address': '192.0.2.7' };
  expect(read(noPlace)).toMatchObject({
    events: [{ kind: 'address' }],
    problem: expect.stringMatching(/names no access point/),
  });
  const { events, problem } = read({ ...noPlace, 'Calling-Station-Id': '192.0.2.7' });
  expect(events).toEqual([]);
  expect(problem).toMatch(/IP addresses, which name no client or access point/);
});

test('Accounting-On ends the sessions of that sender, or of the BSSID that it names', () => {
  const accounting = new Accounting(new Aliases());
  const sessions = [
    ['01', 'wlc1', BSSID],
    ['02', 'wlc1', '00:00:5e:00:53:a2'],
    ['03', 'wlc2', BSSID],
  ];
  for (const [id, nas, bssid] of sessions) {
    accounting.read(
      record({ 'Calling-Station-Id': `00005e0053${id}`, 'NAS-Identifier': nas, 'Called-Station-Id': bssid }),
    );
  }
  const restart = (bssid) =>
    record({ 'Acct-Status-Type': '7', 'NAS-Identifier': 'wlc1', 'Called-Station-Id': bssid }, 2000);
  const endedBy = (request) => accounting.read(request).events.map(({ kind, client }) => `${kind} ${client.slice(-2)}`);
  expect(endedBy(restart(BSSID))).toEqual(['disconnect 01']);
  expect(endedBy(restart([])).sort()).toEqual(['disconnect 01', 'disconnect 02']);
  accounting.settle(restart([]));
  expect(endedBy(restart([]))).toEqual([]);
});

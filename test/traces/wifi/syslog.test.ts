import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Aliases } from '../../../traces/wifi/aliases.js';
import { readSyslog } from '../../../traces/wifi/syslog.js';
import { parseSyslogHeader } from '../../../traces/wifi/syslog-header.js';
import { holds } from '../support.js';

const MAC = '00:00:5e:00:53:01';
const BSSID = '00:00:5e:00:53:a1';
const NOW = Date.UTC(2026, 2, 4, 9, 30) / 1000;
const DATE = 'Mar  4 09:30:00';
const JOIN = `wlan0: AP-STA-CONNECTED ${MAC}`;
const ARUBA_AP = `AP 198.51.100.9-${BSSID}-lib-2`;
const CISCO = (state, rest) =>
  `<191>88: wlc: *${DATE}.000 CET: %CLIENT_ORCH_LOG-7-CLIENT_${state}: Chassis 1 R0/0: wncd: Username (u1@example.edu), ${rest}`;

const read = (line, aliases) =>
  readSyslog(parseSyslogHeader(line, NOW), { time: NOW, sender: '198.51.100.9', aliases: new Aliases(aliases) });

describe('headers', () => {
  test.each([
    [`<30>${DATE} lib-2 hostapd: ${JOIN}`, 'lib-2'],
    [`<30>1 2026-03-04T10:30:00+01:00 lib-2 hostapd 7 - [a b="c\\]"][d] \ufeff${JOIN}`, 'lib-2'],
    [`<30>1 2026-03-04T09:30:00Z - hostapd - - - ${JOIN}`, '198.51.100.9'],
    [`2026-03-04T04:30:00.000000-05:00 lib-2 hostapd[7]: ${JOIN}`, 'lib-2'],
    [`Wed ${DATE} 2026 daemon.notice hostapd: ${JOIN} auth_alg=ft`, '198.51.100.9'],
    [`<30>${DATE} hostapd: ${JOIN}`, '198.51.100.9'],
    [`<30>${DATE} OpenWrt hostapd: ${JOIN}\r\n`, '198.51.100.9'],
    [`<13>Mar  4 09:31:07 relay forward: ${DATE} lib-2 hostapd: ${JOIN}`, 'lib-2'],
  ])('%s', (line, accessPoint) => {
    expect(read(line).events).toMatchObject([{ kind: 'connect', client: MAC, accessPoint, stamp: { time: NOW } }]);
  });

  test('a missing year is the nearest', () => {
    const yearOf = (date, near) =>
      new Date(1000 * parseSyslogHeader(`${date} a b: c`, near / 1000).time).getUTCFullYear();
    expect(yearOf('Dec 31 23:59:59', Date.UTC(2026, 0, 1))).toBe(2025);
    expect(yearOf('Jan  1 00:00:01', Date.UTC(2025, 11, 31))).toBe(2026);
    expect(yearOf('Feb 29 12:00:00', Date.UTC(2026, 2, 1))).toBe(2024);
  });
});

const SAMPLES = [
  [`${DATE} lib-2 hostapd: wlan1: STA ${MAC} IEEE 802.11: associated (aid 3)`, 'connect', 'lib-2', { radio: 'wlan1' }],
  [`${DATE} lib-2 hostapd: wlan0: AP-STA-DISCONNECTED ${MAC}`, 'disconnect', 'lib-2', { radio: 'wlan0' }],
  [`${DATE} lib-2 hostapd: wlan0: STA ${MAC} IEEE 802.11: deauthenticated due to inactivity`, 'disconnect', 'lib-2'],
  [`${DATE} U7LR,00005e0053a1,v4.3.1: hostapd: ath4: STA ${MAC} IEEE 802.11: associated`, 'connect', BSSID],
  [
    `${DATE} ("U7LT,00005e0053a1,v3.9.1") syslog: wevent.ubnt_custom_event(): EVENT_STA_LEAVE ath0: ${MAC} / 2`,
    'disconnect',
    BSSID,
  ],
  [
    `${DATE} U6 00005e0053a1,U6-Lite-6.0.1+2: libubnt[5]: wevent.ubnt_custom_event(): EVENT_STA_JOIN ath0: ${MAC} / 2`,
    'connect',
    BSSID,
  ],
  [
    `${DATE} U6 00005e0053a1,U6-Lite-6.0.1+2: wevent[5]: wevent.ubnt_custom_event(): EVENT_STA_IP ath0: ${MAC} / 192.0.2.7`,
    'address',
    undefined,
    { addresses: ['192.0.2.7'] },
  ],
  [
    `${DATE} 2026 md1 stm[9]: <501100> <9> <NOTI> <md1 198.51.100.1>  Assoc success @ 09:30:00.25: ${MAC}: ${ARUBA_AP}`,
    'connect',
    'lib-2',
    { radio: BSSID },
  ],
  [
    `${DATE} 198.51.100.9 stm[9]:  <501100> <NOTI> |AP lib-2@198.51.100.9 stm|  Assoc success @ 09:30:00.24: ${MAC}: ${ARUBA_AP}`,
    'connect',
    'lib-2',
  ],
  [
    `${DATE} md1 stm[9]: <501080> <9> <NOTI> <md1 198.51.100.1>  Deauth to sta: ${MAC}: Ageout ${ARUBA_AP} some reason`,
    'disconnect',
    'lib-2',
  ],
  [
    `${DATE} md1 stm[9]: <501105> <9> <NOTI> <md1 198.51.100.1>  Deauth from sta: ${MAC}: ${ARUBA_AP} Reason 3`,
    'disconnect',
    'lib-2',
  ],
  [
    CISCO('MOVED_TO_RUN_STATE', 'MAC: 0000.5e00.5301, IP 192.0.2.7 associated to AP (lib-2) with SSID (campus)'),
    'connect',
    'lib-2',
    { addresses: ['192.0.2.7'] },
  ],
  [
    CISCO(
      'MOVED_TO_DELETE_STATE',
      'MAC: 0000.5e00.5301, IP fe80::7 192.0.2.7 disconnected from AP (lib-2) with SSID (campus)',
    ),
    'disconnect',
    'lib-2',
  ],
  [
    `<134>1 ${NOW}.125 lib_2 events type=association radio='1' vap='0' client_mac='00:00:5E:00:53:01' rssi='31'`,
    'connect',
    'lib_2',
    { radio: '1/0' },
  ],
  [
    `${DATE} 198.51.100.9 1 ${NOW}.5 lib_2 events type=disassociation radio='0' vap='0' client_mac='${MAC}' identity='u1@example.edu'`,
    'disconnect',
    'lib_2',
  ],
  [
    `${DATE} gw dnsmasq-dhcp[3]: DHCPACK(br0) 192.0.2.7 ${MAC} laptop`,
    'address',
    undefined,
    { addresses: ['192.0.2.7'] },
  ],
  [
    `${DATE} gw dhcpd[3]: DHCPACK on 192.0.2.7 to ${MAC} (laptop) via eth0`,
    'address',
    undefined,
    { addresses: ['192.0.2.7'] },
  ],
  [`${DATE} gw dhcpd[3]: DHCPRELEASE of 192.0.2.7 from ${MAC} via eth0 (found)`, 'address', undefined, { until: NOW }],
];

test.each(SAMPLES)('%s', (line, kind, accessPoint, more = {}) => {
  const { events } = read(line);
  expect(events).toMatchObject([{ kind, client: MAC, time: NOW, ...more }]);
  expect(events[0].accessPoint).toBe(accessPoint);
  expect(Math.floor(events[0].stamp.time)).toBe(NOW);
  expect(JSON.stringify(events)).not.toMatch(/example\.edu|laptop/);
});

test.each([
  `${DATE} lib-2 hostapd: wlan0: STA ${MAC} IEEE 802.11: authenticated`,
  `${DATE} lib-2 hostapd: wlan0: STA ${MAC} IEEE 802.1X: STA identity 'x hostapd: ${JOIN} '`,
  `<134>1 ${NOW}.1 lib_2 events type=aps_association_reject load='3'`,
  `${DATE} gw sshd[4]: Connection closed`,
  '',
])('says nothing of anyone: %s', (line) => {
  expect(read(line)).toEqual({ events: [] });
});

test('a message that lacks what is needed says what', () => {
  expect(read(CISCO('ADDED_TO_RUN_STATE', 'MAC: 0000.5e00.5301')).problem).toMatch(/names no access point/);
  expect(read(`<134>1 ${NOW}.1 lib_2 events type=association radio='1'`).problem).toMatch(/MAC address/);
});

test('aliases rename by BSSID, block, name or sender', () => {
  const nameOf = (line, aliases) => read(line, aliases).events[0].accessPoint;
  expect(nameOf(SAMPLES[3][0], { '00-00-5E-00-53-A1': 'hall' })).toBe('hall');
  expect(nameOf(SAMPLES[7][0], { '00:00:5e:00:5*': 'site', '00:00:5e:00:53:a*': 'hall' })).toBe('hall');
  expect(nameOf(SAMPLES[0][0], { 'LIB-2': 'hall' })).toBe('hall');
  expect(nameOf(`hostapd: ${JOIN}`, { '198.51.100.9': 'hall' })).toBe('hall');
});

test('a damaged line gives a sound event or none', () => {
  holds(
    fc.property(fc.constantFrom(...SAMPLES), fc.nat(200), fc.nat(9), fc.string(), ([line], at, cut, junk) => {
      for (const { client, stamp } of read(line.slice(0, at) + junk + line.slice(at + cut)).events) {
        expect(client).toMatch(/^([\da-f]{2}:){5}[\da-f]{2}$/);
        expect(stamp?.time).not.toBeNaN();
      }
    }),
    1000,
  );
});

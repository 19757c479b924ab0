import { canonicalMac, type WifiEvent } from './wifi-event.js';

type StationEvent = Pick<WifiEvent, 'kind' | 'client'>;

const CONTROL_EVENT = /^(?:<\d>)?AP-STA-(CONNECTED|DISCONNECTED) (\S+)/;
const LOGGED_EVENT = /^STA (\S+) IEEE 802\.11: (associated|reassociated|disassociated|deauthenticated)\b/;

/** A message from hostapd's control socket, or from its log after the interface's name. */
export function parseHostapdMessage(text: string): StationEvent | undefined {
  const control = CONTROL_EVENT.exec(text);
  const logged = LOGGED_EVENT.exec(text);
  const client = canonicalMac(control?.[2] ?? logged?.[1] ?? '');
  if (!client) return undefined;
  return { kind: /^d/i.test(control?.[1] ?? logged?.[2] ?? '') ? 'disconnect' : 'connect', client };
}

/** The stations that may send traffic, from the answer to `all_sta`: each a MAC address, then `name=value` lines. */
export function parseStations(text: string): Pick<WifiEvent, 'client' | 'age'>[] {
  return text.split(/^(?=(?:[\da-f]{2}:){5}[\da-f]{2}$)/m).flatMap((station) => {
    const client = canonicalMac(station.slice(0, 17));
    if (!client || !/^flags=.*\[AUTHORIZED\]/m.test(station)) return [];
    const age = /^connected_time=(\d+)$/m.exec(station)?.[1];
    return [{ client, age: age === undefined ? undefined : Number(age) }];
  });
}

import { NONE } from '../../common/ids.js';
import type { Associations, WifiLog } from '../format.js';
import type { SkipCounter } from '../input/faults.js';
import { LIMITS, limitExceeded } from '../input/limits.js';
import { Spellings } from '../input/spellings.js';
import { EventFilter } from '../wifi/event-filter.js';
import type { Reading, WifiEvent } from '../wifi/wifi-event.js';

function checkEventCount(events: number): void {
  if (events <= LIMITS.loggedEvents) return;
  throw limitExceeded(`syslog and RADIUS logs can have at most ${LIMITS.loggedEvents} events in all; read fewer days`);
}

/** Gathers the events of one file, keeping only what a trace needs. */
export class LogCollector {
  readonly events: WifiEvent[] = [];
  private readonly texts = new Spellings();

  constructor(private readonly skips: SkipCounter) {}

  add({ events, problem }: Reading, line: number, text: string): void {
    if (problem) this.skips.skip(problem, line, text);
    for (const { kind, client, accessPoint, time, stamp, radio, session, age } of events) {
      if (kind === 'address') continue;
      checkEventCount(this.events.length + 1);
      this.events.push({
        kind,
        client: this.shared(client),
        accessPoint: accessPoint && this.shared(accessPoint),
        time,
        stamp: stamp && { clock: this.shared(stamp.clock), time: stamp.time },
        radio: radio && this.shared(radio),
        session,
        age,
      });
    }
  }

  private shared(text: string): string {
    return this.texts.names[this.texts.idOf(text)];
  }
}

/** Filters the logs of all files as one, since a client's late disconnect can lie in another file than its connect. */
export class WifiLogs {
  private readonly events: WifiEvent[] = [];
  private firstFile = '';

  add(log: WifiLog, file: string): void {
    this.firstFile ||= file;
    checkEventCount(this.events.length + log.events.length);
    for (const event of log.events) this.events.push(event);
  }

  /** One table of associations, or none if the logs gave no rows. */
  associations(): (Associations & { file: string })[] {
    const filter = new EventFilter({ maxClients: LIMITS.loggedEvents });
    const times: number[] = [];
    const clients: number[] = [];
    const places: number[] = [];
    const clientIds = new Spellings();
    const placeIds = new Spellings();
    const add = ({ kind, client, accessPoint, time }: WifiEvent) => {
      times.push(time);
      clients.push(clientIds.idOf(client));
      places.push(kind === 'disconnect' ? NONE : placeIds.idOf(accessPoint as string));
    };
    for (const event of this.events.sort((a, b) => a.time - b.time)) filter.push(event).forEach(add);
    filter.drain().forEach(add);
    if (times.length === 0) return [];
    return [
      {
        type: 'associations',
        times: Float64Array.from(times),
        clients: Int32Array.from(clients),
        places: Int32Array.from(places),
        clientNames: clientIds.names,
        placeNames: placeIds.names,
        wallClock: true,
        filtered: true,
        file: this.firstFile,
      },
    ];
  }
}

import { withRoomFor } from '../../common/arrays.js';
import type { Fixes } from '../format.js';
import type { SkipCounter } from '../input/faults.js';
import type { Reading } from '../input/positions.js';
import { deviceIdentity, Spellings } from '../input/spellings.js';
import type { TimeColumn } from '../input/time-column.js';

/** Gathers the position fixes of one file. */
export class FixCollector {
  private readonly clientIds = new Spellings(deviceIdentity);
  private namedRows = 0;
  private clients = new Int32Array(1024);
  private x = new Float64Array(1024);
  private y = new Float64Array(1024);

  constructor(
    private readonly times: TimeColumn,
    private readonly skips: SkipCounter,
  ) {}

  /** `shown` gives the text that stands for the row if it has to be skipped. */
  add(client: string, time: string, position: Reading, line: number, shown: () => string): void {
    const row = this.times.length;
    const fault = typeof position === 'string' ? position : this.times.add(time, line);
    if (fault) this.skips.skip(fault, line, shown());
    if (fault || typeof position === 'string') return;
    this.clients = withRoomFor(this.clients, row);
    this.x = withRoomFor(this.x, row);
    this.y = withRoomFor(this.y, row);
    if (client !== '') this.namedRows++;
    this.clients[row] = this.clientIds.idOf(client);
    [this.x[row], this.y[row]] = position;
  }

  /** With `namedByLabel`, clients came from an "id" or "name"; if those all differ, they name rows and not clients. */
  finish({ degrees, namedByLabel }: { degrees: boolean; namedByLabel: boolean }): Fixes {
    const times = this.times.finish();
    const { length, wallClock } = this.times;
    const isOneTrack = namedByLabel && this.clientIds.names.filter(Boolean).length === this.namedRows;
    return {
      type: 'fixes',
      times,
      clients: isOneTrack ? new Int32Array(length) : this.clients.slice(0, length),
      clientNames: isOneTrack ? [''] : this.clientIds.names,
      x: this.x.slice(0, length),
      y: this.y.slice(0, length),
      degrees,
      wallClock,
    };
  }
}

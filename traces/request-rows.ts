import { withRoomFor } from '../common/arrays.js';
import { NONE } from '../common/ids.js';
import { badFile } from './input/faults.js';
import type { Findings } from './input/findings.js';
import { deviceIdentity, Spellings } from './input/spellings.js';
import type { TimeColumn } from './input/time-column.js';
import type { RequestColumns } from './request-log.js';
import { mendStrayTimes, showTime, strayWarning } from './stray-times.js';
import { inOrder, renumber, timeOrder } from './time-order.js';

/** Gathers the rows of text logs, which name an object and can have a time, a client and a size. */
export class RequestRows {
  /** Requests so far. */
  length = 0;
  private rows = 0;
  private objects = new Int32Array(1024);
  private clients = new Int32Array(1024);
  private lines = new Int32Array(1024);
  private sizes = new Float64Array(0);
  private sizesByRow = new Float64Array(0);
  private readonly keys = new Spellings((key) => key.normalize());
  private readonly clientIds = new Spellings(deviceIdentity);
  private readonly files: { file: string; end: number; times?: Float64Array; wallClock?: boolean }[] = [];

  get objectCount(): number {
    return this.keys.names.length;
  }

  /** An empty `client` or a `size` of 0 is unknown. An object has its largest size, since an answer can be partial. */
  add(key: string, client: string, size: number, line: number): void {
    const object = this.keys.idOf(key);
    this.addRow(object, client === '' ? NONE : this.clientIds.idOf(client), line);
    this.length++;
    if (size === 0) return;
    this.sizesByRow = withRoomFor(this.sizesByRow, this.rows - 1);
    this.sizesByRow[this.rows - 1] = size;
    this.sizes = withRoomFor(this.sizes, object);
    this.sizes[object] = Math.max(this.sizes[object], size);
  }

  /** A row that is no request for an object, but whose time still tells of the log's clock. */
  addUnused(line: number): void {
    this.addRow(NONE, NONE, line);
  }

  /** `column` has a time for each row added since the file before. */
  endFile(file: string, column?: TimeColumn): void {
    if (this.rows === (this.files.at(-1)?.end ?? 0)) return;
    const entry = { file, end: this.rows, times: column?.finish(), wallClock: column?.wallClock };
    const [first = entry] = this.files;
    const clock = ({ times, wallClock }: typeof first) =>
      times ? (wallClock ? 'dates' : 'elapsed seconds') : 'no times';
    if (clock(entry) !== clock(first))
      throw badFile(`has ${clock(entry)}, but ${first.file} has ${clock(first)}`, file);
    this.files.push(entry);
  }

  columns(findings: Findings): RequestColumns {
    const { wallClock } = this.files[0];
    const times = this.files[0].times && new Float64Array(this.rows);
    for (const file of this.files) if (file.times) times?.set(file.times, file.end - file.times.length);
    if (times) findings.warn(undefined, ...this.mend(times, wallClock));
    const all = times ? timeOrder(times) : new Uint32Array(this.rows).map((_, row) => row);
    const order = all.filter((row) => this.objects[row] !== NONE);
    const [objects, oldIds] = renumber(this.objects, order, [...this.keys.names.keys()]);
    const [clients, clientNames] = renumber(this.clients, order, this.clientIds.names);
    const sizeOf = (row: number) => this.sizesByRow[row] ?? 0;
    const sizesVary = this.sizes.length > 0 && order.some((row) => sizeOf(row) < this.sizes[this.objects[row]]);
    return {
      objects,
      objectCount: oldIds.length,
      objectNames: oldIds.map((id) => this.keys.names[id]),
      ...(this.sizes.length > 0 && { sizes: Float64Array.from(oldIds, (id) => this.sizes[id] ?? 0) }),
      ...(sizesVary && { loggedSizes: new Float64Array(order).map(sizeOf) }),
      ...(times && { times: inOrder(times, order), wallClock }),
      ...(clientNames.length > 0 && { clients, clientNames }),
    };
  }

  private mend(times: Float64Array, wallClock: boolean | undefined): string[] {
    const strays = mendStrayTimes(times);
    if (strays.length === 0) return [];
    const [{ row, time }] = strays;
    const place = `${this.files.find(({ end }) => row < end)?.file}:${this.lines[row]}`;
    const warning = strayWarning(strays.length, `${showTime(time, wallClock)} at ${place}`);
    return [`${warning}; such a row takes the time of the one before it`];
  }

  private addRow(object: number, client: number, line: number): void {
    const row = this.rows++;
    if (row === this.objects.length) {
      this.objects = withRoomFor(this.objects, row);
      this.clients = withRoomFor(this.clients, row);
      this.lines = withRoomFor(this.lines, row);
    }
    this.objects[row] = object;
    this.clients[row] = client;
    this.lines[row] = line;
  }
}

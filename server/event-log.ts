import type { Database, Statement } from 'better-sqlite3';

/** A client seen at an access point, or with null leaving the network. */
export interface Sighting {
  /** Seconds since 1970. */
  time: number;
  /** A pseudonym. */
  client: string;
  accessPoint: string | null;
  source: 'api' | 'agent';
}

export interface HandoverCounts {
  handovers: number;
  streamingHandovers: number;
  seamless: number;
}

/** What the server has seen, in SQLite. */
export class EventLog {
  private readonly insertEvent: Statement;
  private readonly insertHandover: Statement;
  private readonly updateHandover: Statement;
  /** Kept beside the table, so that asking for statistics scans nothing. */
  private tally: HandoverCounts;

  constructor(
    private readonly database: Database,
    private readonly now: () => number,
  ) {
    this.insertEvent = database.prepare(
      'INSERT INTO events (received, time, client, access_point, source) VALUES (?, ?, ?, ?, ?)',
    );
    this.insertHandover = database.prepare(
      'INSERT INTO handovers (received, time, client, from_edge, to_edge) VALUES (?, ?, ?, ?, ?)',
    );
    this.updateHandover = database.prepare('UPDATE handovers SET seamless = ? WHERE id = ?');
    this.tally = this.recount();
  }

  get counts(): HandoverCounts {
    return { ...this.tally };
  }

  inOneTransaction<T>(work: () => T): T {
    return this.database.transaction(work)();
  }

  addSighting({ time, client, accessPoint, source }: Sighting): void {
    this.insertEvent.run(this.now(), time, client, accessPoint, source);
  }

  /** Gives the handover's id. */
  addHandover(time: number, client: string, from: string, to: string): number {
    const { lastInsertRowid } = this.insertHandover.run(this.now(), time, client, from, to);
    this.tally.handovers++;
    return Number(lastInsertRowid);
  }

  /** Records that the client of a handover was streaming, and whether its new edge was ready. */
  judgeHandover(id: number, seamless: boolean): void {
    // An agent's answer can come in after shutdown has begun.
    if (!this.database.open) return;
    this.updateHandover.run(Number(seamless), id);
    this.tally.streamingHandovers++;
    if (seamless) this.tally.seamless++;
  }

  sightings(): Iterable<Sighting> {
    return this.database
      .prepare<[], Sighting>('SELECT time, client, access_point AS accessPoint, source FROM events ORDER BY id')
      .iterate();
  }

  dropReceivedBefore(time: number): void {
    for (const table of ['events', 'handovers'])
      this.database.prepare(`DELETE FROM ${table} WHERE received < ?`).run(time);
    this.tally = this.recount();
  }

  private recount(): HandoverCounts {
    return this.database
      .prepare('SELECT count(*) handovers, count(seamless) streamingHandovers, total(seamless) seamless FROM handovers')
      .get() as HandoverCounts;
  }
}

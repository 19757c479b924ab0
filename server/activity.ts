import { EventEmitter } from 'node:events';

export interface HandoverNews {
  id: number;
  time: number;
  /** A pseudonym. */
  client: string;
  from: string;
  to: string;
  predictedRank: number | null;
  /** Null if the client was not playing, or the new edge did not answer. */
  seamless: boolean | null;
}

interface Happenings {
  /** Once its outcome is known. */
  handover: [HandoverNews];
  /** In shadow mode too, where no order is sent. */
  push: [from: string, to: string];
}

/** What happens, for those who watch. Listeners run in the middle of the server's work, so they must only take note. */
export class Activity extends EventEmitter<Happenings> {}

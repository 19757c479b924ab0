import { objectKey } from '../protocol/object-key.js';

const FIRST_REST_MS = 250;
const LONGEST_REST_MS = 5000;

/** Which of the listed servers to try next, and when. One that has failed rests, for longer each time in a row. */
export class ServerRota {
  private readonly servers: { url: string; failures: number; restUntil: number }[];

  /** Agents begin at different servers, and go on in different orders, by their names. */
  constructor(urls: readonly string[], edge: string) {
    const rankOf = (url: string) => objectKey(`${edge}\n${url}`);
    this.servers = urls.toSorted((a, b) => rankOf(a) - rankOf(b)).map((url) => ({ url, failures: 0, restUntil: 0 }));
  }

  get current(): string {
    return this.servers[0].url;
  }

  /** The current server has stored a batch. A welcome is not enough: one that cannot store gives those too. */
  worked(): void {
    this.servers[0].failures = 0;
  }

  /** Moves on from the current server, and gives the milliseconds to wait before trying the next. */
  failed(wasRefused: boolean): number {
    const now = performance.now();
    const [server] = this.servers;
    // At random, so that the agents of a server that is back do not all come at once.
    const rest = FIRST_REST_MS * 2 ** server.failures++ * (0.5 + Math.random());
    server.restUntil = now + (wasRefused ? LONGEST_REST_MS : Math.min(rest, LONGEST_REST_MS));
    this.servers.sort((a, b) => a.restUntil - b.restUntil);
    return Math.max(0, this.servers[0].restUntil - now);
  }
}

import { once } from 'node:events';
import type { PreloadOrder, PreloadResult } from '../../protocol/messages.js';
import { Preload, type PreloadParts } from './preload.js';

const MAX_TIMER_MS = 2 ** 31 - 1;

/** Runs the server's preload orders, one at a time. */
export class Preloader {
  private running: AbortController | undefined;
  private isClosed = false;

  constructor(private readonly parts: PreloadParts) {}

  /** Undefined if the agent is stopping: with no answer, the server gives the order again as soon as it is back. */
  async preload(order: PreloadOrder): Promise<PreloadResult | undefined> {
    if (this.isClosed) return undefined;
    // The server gives an edge one order at a time, so an earlier one is from a connection that has been lost.
    this.running?.abort('another preload took its place');
    const stop = new AbortController();
    this.running = stop;
    const limit = setTimeout(() => stop.abort('time ran out'), Math.min(1000 * order.seconds, MAX_TIMER_MS));
    const preload = new Preload(order, this.parts, stop.signal);
    await Promise.race([preload.run(), once(stop.signal, 'abort')]);
    clearTimeout(limit);
    if (this.isClosed) return undefined;
    const result = preload.result();
    this.parts.settings.logger[result.failed > 0 ? 'warn' : 'info'](result, 'preload ended');
    return result;
  }

  close(): void {
    this.isClosed = true;
    this.running?.abort('the agent is stopping');
  }
}

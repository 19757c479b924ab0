import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const LOOK_AGAIN_MS = 20;

/**
 * Knows whether any answer is still under way, without a listener on each. `node:http` cannot tell: it takes a
 * connection for idle once `end` has been called, though a slow client may have yet to be sent most of the body.
 */
export class OpenAnswers {
  private readonly latest = new Map<Socket, ServerResponse>();
  private isDraining = false;

  add({ socket }: IncomingMessage, response: ServerResponse): void {
    if (!this.latest.has(socket)) socket.once('close', () => this.latest.delete(socket));
    this.latest.set(socket, response);
    if (this.isDraining) response.shouldKeepAlive = false;
  }

  /** Waits for the answers to finish, each as the last on its connection. Gives how many had not after `waitMs`. */
  async drain(waitMs: number): Promise<number> {
    this.isDraining = true;
    for (const response of this.unfinished()) response.shouldKeepAlive = false;
    const deadline = performance.now() + waitMs;
    while (this.unfinished().length > 0 && performance.now() < deadline) await sleep(LOOK_AGAIN_MS);
    return this.unfinished().length;
  }

  private unfinished(): ServerResponse[] {
    return [...this.latest.values()].filter((response) => !response.writableFinished);
  }
}

import type { Logger } from 'pino';
import type { Socket } from 'socket.io';
import type { z } from 'zod';
import { badOption, InputError, messageOf } from '../../common/errors.js';
import { describeIssue } from '../../common/schema-issue.js';
import { type Answer, DASHBOARD_LIMITS, type PageEvents, type ServerEvents } from '../messages.js';
import { type OfferedTraces, pieceSchema, requestSchema, scenarioFor, secondsSchema } from './requests.js';
import { ReplaySession } from './session.js';

const IDLE_MINUTES = 15;

export type PageSocket = Socket<PageEvents, ServerEvents>;

/** Gives browsers their replays, a few at a time. Each lives on its socket, so in a cluster it stays with one server. */
export class Replays {
  private readonly sessions = new Map<PageSocket, { session: ReplaySession; idle: NodeJS.Timeout }>();
  /** These still hold a thread, and so a place. */
  private readonly closing = new Set<Promise<void>>();

  constructor(
    private readonly offered: OfferedTraces,
    private readonly logger: Logger,
  ) {}

  serve(socket: PageSocket): void {
    const handler =
      <Message, Value>(schema: z.ZodType<Message>, act: (message: Message) => Promise<Value>) =>
      async (message: unknown, answer: (answer: Answer<Value>) => void) => {
        if (typeof answer !== 'function') return;
        try {
          const checked = schema.safeParse(message);
          if (!checked.success) throw badOption(describeIssue(checked.error));
          answer({ value: await act(checked.data) });
        } catch (error) {
          await this.end(socket);
          if (!(error instanceof InputError)) this.logger.error({ cause: messageOf(error) }, 'a replay failed');
          answer({ error: error instanceof InputError ? error.message : "the replay failed; see the server's log" });
        }
      };
    socket
      .on(
        'replayUpload',
        handler(pieceSchema, (piece) => this.open(socket).upload(piece)),
      )
      .on(
        'replayStart',
        handler(requestSchema, (request) => this.open(socket).start(scenarioFor(request, this.offered))),
      )
      .on(
        'replayStep',
        handler(secondsSchema, (seconds) => this.resume(socket).step(seconds)),
      )
      .on('replayEnd', (answer) => void this.end(socket).then(() => typeof answer === 'function' && answer()))
      .on('disconnect', () => void this.end(socket));
  }

  async stop(): Promise<void> {
    await Promise.all([...this.closing, ...[...this.sessions.keys()].map((socket) => this.end(socket))]);
  }

  private open(socket: PageSocket): ReplaySession {
    if (!this.sessions.has(socket)) {
      const { replays } = DASHBOARD_LIMITS;
      if (this.sessions.size + this.closing.size >= replays)
        throw badOption(`the server is already running ${replays} replays; try again when one has ended`);
      const idle = setTimeout(() => void this.end(socket), 60_000 * IDLE_MINUTES);
      this.sessions.set(socket, { session: new ReplaySession(), idle });
    }
    return this.resume(socket);
  }

  private resume(socket: PageSocket): ReplaySession {
    const held = this.sessions.get(socket);
    if (!held) throw badOption(`this replay has ended: one does after ${IDLE_MINUTES} minutes' pause. Start it again`);
    held.idle.refresh();
    return held.session;
  }

  private async end(socket: PageSocket): Promise<void> {
    const held = this.sessions.get(socket);
    if (!held) return;
    this.sessions.delete(socket);
    clearTimeout(held.idle);
    const closing = held.session
      .close()
      .catch((error) => this.logger.error({ cause: messageOf(error) }, "a replay's uploads could not be removed"));
    this.closing.add(closing);
    await closing;
    this.closing.delete(closing);
  }
}

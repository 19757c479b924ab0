import { type RunCoordinator, type ScheduledTask, schedule } from 'node-cron';
import { badOption, messageOf } from '../common/errors.js';
import type { Core } from './core.js';
import { rollUp } from './history.js';
import type { Journal } from './journal.js';
import type { Preloads } from './preloads.js';
import { Backups } from './store/backups.js';
import type { Database } from './store/database.js';
import { deleteClient, deleteReceivedBefore } from './store/event-log.js';
import { dropFromModel, modelHasClientSeenBefore } from './store/model-store.js';

export interface UpkeepOptions {
  data?: string;
  /** How long anything about a client is kept; 30 by default. */
  retentionDays?: number;
  /** How many nightly backups are kept; 3 by default, and 0 makes none. */
  backups?: number;
}

/** In cron's terms and the server's own time zone. */
export const SCHEDULE = {
  rollUp: '0 * * * *',
  retention: '20 * * * *',
  snapshot: '40 */6 * * *',
  backup: '50 3 * * *',
};

/** How long purges wait for an edge that is away, and finished preloads stay listed. They say nothing of clients. */
const ORDER_SECONDS = 30 * 86_400;

export type Job = keyof typeof SCHEDULE;

/** The scheduled jobs, and erasure on request, which has to reach all that they have written. */
export class Upkeep {
  private readonly backups: Backups | undefined;
  private readonly retentionSeconds: number;
  private readonly makesBackups: boolean;
  private tasks: ScheduledTask[] = [];

  constructor(
    private readonly core: Core,
    private readonly preloads: Preloads,
    private readonly journal: Journal,
    { data, retentionDays = 30, backups = 3 }: UpkeepOptions,
  ) {
    if (!(retentionDays > 0)) throw badOption('the retention must be a number of days above zero');
    if (!(Number.isInteger(backups) && backups >= 0)) throw badOption('the number of backups must be a whole number');
    this.retentionSeconds = retentionDays * 86_400;
    this.makesBackups = backups > 0;
    this.backups = data === undefined ? undefined : new Backups(data, core.database, Math.max(1, backups), core.logger);
  }

  /** Catches up on what fell due while the server was down. In a cluster, the coordinator picks one server each time. */
  async start(runCoordinator?: RunCoordinator): Promise<void> {
    const { logger } = this.core;
    await this.run('rollUp');
    await this.run('retention');
    const jobs = (Object.keys(SCHEDULE) as Job[]).filter((job) => job !== 'backup' || this.makesBackups);
    const attempt = (job: Job) =>
      this.order(job).catch((error) => logger.error({ job, cause: messageOf(error) }, 'upkeep failed'));
    this.tasks = jobs.map((job) =>
      schedule(SCHEDULE[job], () => attempt(job), {
        name: job,
        noOverlap: true,
        distributed: runCoordinator !== undefined,
        runCoordinator,
      }),
    );
  }

  async stop(): Promise<void> {
    await Promise.all(this.tasks.map((task) => task.destroy()));
    await this.backups?.settled();
  }

  /** A backup is made by the server that is asked; the other jobs tend the copy that each server keeps. */
  order(job: Job): Promise<void> {
    return job === 'backup' ? this.run(job) : this.journal.submit('jobDue', job);
  }

  async run(job: Job): Promise<void> {
    const { core } = this;
    if (job === 'rollUp') rollUp(core);
    else if (job === 'retention') await this.dropExpired();
    else core.saveModel();
    if (job === 'backup') await this.backups?.make(core.now());
    core.database.commit();
  }

  /** Removes one client from memory, the database, the saved model and every backup. Gives the rows deleted. */
  async erase(pseudonym: string): Promise<{ rows: number; complete: boolean }> {
    const { database, intake, coordinator, log } = this.core;
    const eraseIn = (store: Database) => {
      dropFromModel(store, (name) => name === pseudonym);
      return deleteClient(store, pseudonym);
    };
    intake.forget(pseudonym);
    coordinator.handovers.recentUrls.clear();
    coordinator.clients.forget(pseudonym);
    const rows = eraseIn(database);
    log.recount();
    const areBackupsClear = (await this.backups?.changeEach(eraseIn)) ?? true;
    return { rows, complete: database.scrubLog() && areBackupsClear };
  }

  private async dropExpired(): Promise<void> {
    const { database, coordinator, log, now } = this.core;
    const cutoff = now() - this.retentionSeconds;
    // Those about to expire go too, so that a model is not unpacked again every hour.
    const soon = cutoff + this.retentionSeconds / 30;
    const dropIn = (store: Database) => {
      if (modelHasClientSeenBefore(store, cutoff)) dropFromModel(store, (_, seenAt) => seenAt < soon);
      return deleteReceivedBefore(store, cutoff);
    };
    coordinator.clients.forgetSeenBefore(cutoff);
    this.preloads.dropEndedBefore(now() - ORDER_SECONDS);
    database.write('DELETE FROM purges WHERE received < ?', now() - ORDER_SECONDS);
    log.discountBefore(cutoff);
    dropIn(database);
    await this.backups?.changeEach(dropIn);
    database.scrubLog();
  }
}

import { type Logger, pino } from 'pino';
import { badOption } from '../common/errors.js';
import { chooseStrategy } from '../placement/axes.js';
import { DEFAULT_STRATEGY } from '../placement/default-strategy.js';
import { restoreModel, saveModel } from '../predictors/model-snapshot.js';
import type { AccessPoint } from '../traces/mobility-trace.js';
import { DEFAULT_GAP_SECONDS } from '../traces/presence.js';
import type { EdgeGrouping } from '../traces/site-plan.js';
import { Activity } from './activity.js';
import { Coordinator } from './coordinator.js';
import { Edges } from './edges.js';
import { Intake } from './intake.js';
import { Site } from './site.js';
import { Database, lockFolder } from './store/database.js';
import { EventLog, type Judgement } from './store/event-log.js';
import { loadModel, storeModel } from './store/model-store.js';
import { Secrets } from './store/secrets.js';
import { Tokens } from './store/tokens.js';

export interface CoreOptions {
  /** The folder for the database, the key and backups. Without one, nothing outlives the process. */
  data?: string;
  /** An admin token that works beside those in the database. */
  token?: string;
  strategy?: string;
  /** A policy that fills whole edges from time to time, such as `score`, beside the strategy's prefetch. */
  management?: string;
  /** Predict and score, but order no prefetch. */
  shadow?: boolean;
  /** Seconds after its last event at which a client counts as gone. */
  gap?: number;
  /** Replaces the stored list: positions, floors and groups, for the predictor. */
  accessPoints?: readonly AccessPoint[];
  /** Which edge serves which access point; by default each is its own. */
  grouping?: EdgeGrouping;
  /** Seconds since 1970. The demo passes a faster clock. */
  now?: () => number;
  logger?: Logger;
}

/** The server's state, read from its folder, without any listener. */
export class Core {
  readonly now: () => number;
  /** While a change from a cluster's log is applied: the time at which it was made, which every server goes by. */
  changeTime: number | undefined;
  /** Takes an agent's word on a handover. */
  answered = (judgement: Judgement) => this.coordinator.handovers.judge(judgement);
  readonly activity = new Activity();
  readonly logger: Logger;
  readonly strategy: string;
  readonly shadow: boolean;
  readonly database: Database;
  readonly secrets: Secrets;
  readonly tokens: Tokens;
  readonly log: EventLog;
  readonly edges: Edges;
  readonly site: Site;
  readonly coordinator: Coordinator;
  readonly intake: Intake;
  private readonly gap: number;
  private readonly held: { close(): void }[] = [];

  constructor(options: CoreOptions) {
    const { data, shadow = false, gap = DEFAULT_GAP_SECONDS, now: clock = () => Date.now() / 1000 } = options;
    const now = () => this.changeTime ?? clock();
    const { label, strategy } = chooseStrategy(options.strategy ?? DEFAULT_STRATEGY, {
      management: options.management,
    });
    this.now = now;
    this.logger = options.logger ?? pino({ enabled: false });
    this.strategy = label;
    this.shadow = shadow;
    this.gap = gap;
    try {
      if (data !== undefined) this.held.unshift(lockFolder(data));
      this.database = data === undefined ? new Database() : Database.in(data, { create: true });
      this.held.unshift(this.database);
      this.secrets = new Secrets(data, this.database);
      this.tokens = new Tokens(this.database, options.token);
      this.log = new EventLog(this.database, now, shadow);
      this.edges = new Edges(this.database);
      this.site = new Site(this.database, this.edges, options.grouping);
      if (options.accessPoints) this.site.replaceAccessPoints(options.accessPoints);
      this.coordinator = new Coordinator({
        strategy,
        shadow,
        gap,
        log: this.log,
        edges: this.edges,
        site: this.site,
        now,
        activity: this.activity,
        answered: (judgement) => this.answered(judgement),
      });
      this.intake = new Intake(this);
      this.restore();
      this.database.commit();
    } catch (error) {
      this.close();
      throw error;
    }
    this.database.onCommit = () => this.coordinator.uncommitted.clear();
    this.database.onFailure = (error) => {
      this.logger.error(
        { code: (error as { code?: string }).code },
        'the database cannot be written; events are not acknowledged',
      );
      // What memory knows beyond the disk would make the senders' second try look late.
      for (const client of this.coordinator.uncommitted) this.coordinator.clients.forget(client);
      this.intake.startOver();
      this.edges.startOver();
      this.log.recount();
    };
  }

  /** It outlasts a restart, for as long as the strategy is spelt the same. */
  setBudget(overhead: number): void {
    const { prefetcher, stirred } = this.coordinator;
    if (!prefetcher.setBudget) throw badOption(`${this.strategy} has no budget; roam has`);
    this.database.write('INSERT OR REPLACE INTO budget VALUES (?, ?)', this.strategy, overhead);
    prefetcher.setBudget(overhead);
    for (const edge of this.edges.connected) stirred.add(edge);
  }

  /** Does nothing for a strategy whose state cannot be saved. */
  saveModel(): void {
    const parts = this.coordinator.modelParts;
    if (!parts) return;
    const edgeNames = this.edges.all.map(({ name }) => name);
    storeModel(this.database, saveModel(parts, edgeNames, { gap: this.gap }), this.log.lastEventId);
    this.database.commit();
  }

  close(): void {
    for (const part of this.held.splice(0)) part.close();
  }

  private restore(): void {
    const { coordinator } = this;
    const budget = this.database.get<{ overhead: number }>(
      'SELECT overhead FROM budget WHERE strategy = ?',
      this.strategy,
    );
    if (budget) coordinator.prefetcher.setBudget?.(budget.overhead);
    const parts = coordinator.modelParts;
    const saved = parts && loadModel(this.database);
    if (parts && saved) {
      for (const name of saved.snapshot.edgeNames) this.edges.named(name);
      restoreModel(parts, saved.snapshot);
      for (const [id, , time] of saved.snapshot.presence) coordinator.clients.at(id).seenAt = time;
    }
    coordinator.relearn(this.log.sightingsAfter(saved?.lastEvent ?? 0));
  }
}

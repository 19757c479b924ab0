import type { PurgeOrder, ReportBatch } from '../protocol/messages.js';
import type { AccessPoint } from '../traces/mobility-trace.js';
import type { WifiEvent } from '../traces/wifi/wifi-event.js';
import type { Services } from './api/route.js';
import type { PostedEvent } from './intake.js';
import type { Attempt, PreloadPlan } from './preloads.js';
import type { Judgement, Sighting } from './store/event-log.js';
import type { NewToken } from './store/tokens.js';
import type { Job } from './upkeep.js';

/**
 * Every way in which a server's stored state changes, each taking plain data. Servers that apply the same changes
 * in the same order hold the same state. They name edges, since ids differ from server to server.
 */
const changes = {
  heard: ({ core }: Services, heard: { events: readonly WifiEvent[]; source: Sighting['source'] }) =>
    core.intake.hear(heard.events, heard.source),
  posted: ({ core }: Services, events: PostedEvent[]) => core.intake.post(events),
  reported({ core }: Services, { edge: name, run, batch }: { edge: string; run: string; batch: ReportBatch }) {
    const edge = core.edges.named(name);
    edge.congested = batch.congested;
    if (core.edges.takeBatch(edge, run, batch, core.now())) core.intake.report(edge, batch);
  },
  judged: ({ core }: Services, judgement: Judgement) => core.coordinator.handovers.judge(judgement),
  listed: ({ core }: Services, accessPoints: AccessPoint[]) => core.site.replaceAccessPoints(accessPoints),
  assigned: ({ core }: Services, { edge, accessPoints }: { edge: string; accessPoints: string[] }) =>
    core.site.assign(edge, accessPoints),
  budgetSet: ({ core }: Services, budget: number) => core.setBudget(budget),
  tokenMade: ({ core }: Services, token: NewToken) => core.tokens.add(token, core.now()),
  tokenRevoked({ core, credentialsChanged }: Services, id: number) {
    const isKnown = core.tokens.revoke(id, core.now());
    credentialsChanged();
    return isKnown;
  },
  purgeOrdered: ({ purges }: Services, order: PurgeOrder) => purges.add(order),
  purgeDone: ({ purges }: Services, done: { edge: string; id: number }) => purges.markDone(done.edge, done.id),
  preloadScheduled: ({ preloads }: Services, { plan, edges }: { plan: PreloadPlan; edges: string[] }) =>
    preloads.schedule(plan, edges),
  preloadCancelled: ({ preloads }: Services, id: number) => preloads.cancel(id),
  preloadTried: ({ preloads }: Services, attempt: Attempt) => preloads.record(attempt),
  erased: ({ upkeep }: Services, pseudonym: string) => upkeep.erase(pseudonym),
  jobDue: ({ upkeep }: Services, job: Job) => upkeep.run(job),
};

export type ChangeKind = keyof typeof changes;
export type ChangeData<Kind extends ChangeKind> = Parameters<(typeof changes)[Kind]>[1];
export type ChangeResult<Kind extends ChangeKind> = Awaited<ReturnType<(typeof changes)[Kind]>>;

export function applyChange(services: Services, kind: ChangeKind, data: unknown): unknown {
  return (changes[kind] as (services: Services, data: unknown) => unknown)(services, data);
}

import { isDeepStrictEqual } from 'node:util';
import { addDays, set } from 'date-fns';
import { z } from 'zod';
import { badOption, messageOf } from '../common/errors.js';
import { parseSeconds } from '../common/quantities.js';
import type { PlanFile } from './plan-file.js';
import { callServer, type ServerAccess } from './server-api.js';
import { urlMaker } from './url-template.js';

const LEAST_REPEAT_SECONDS = 3600;

const identitySchema = z.object({ time: z.iso.datetime({ offset: true }) });
const edgesSchema = z.array(z.object({ name: z.string() }));
const preloadSchema = z.object({
  id: z.number(),
  urls: z.array(z.string()),
  edges: z.array(z.object({ edge: z.string() })),
});

export interface CancelOptions extends ServerAccess {
  /** Makes a path or URL of a name that is neither, such as `/videos/{name}.mp4`, `https://{name}` or `{path}`. */
  url?: string;
}

export interface ApplyOptions extends CancelOptions {
  /** `HH:MM` in this machine's time zone; by default, now. */
  at?: string;
  /** How long edges have; an hour by default. */
  within?: string | number;
  every?: string | number;
  /** Passes over places that the server has no edge for, instead of refusing. */
  skipUnknown?: boolean;
}

export interface Applied {
  start: string;
  deadline: string;
  every?: number;
  scheduled: { id: number; place: string; urls: number }[];
  /** Earlier preloads of the same lists, now cancelled. */
  replaced: number[];
  skipped: string[];
}

function ordersOf({ caches }: PlanFile, template: string | undefined): { place: string; urls: string[] }[] {
  const urlOf = urlMaker(template);
  const orders = caches.map(({ place, preload }) => ({ place, urls: preload.map(({ name }) => urlOf(name)) }));
  if (orders.every(({ urls }) => urls.length === 0)) throw badOption('the plan has nothing to preload');
  return orders.filter(({ urls }) => urls.length > 0);
}

/** Checks the options, and gives the times as they would be from any moment. */
function scheduleOf({ at, within = '1h', every }: ApplyOptions) {
  const time = at === undefined ? undefined : /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(at);
  if (time === null) throw badOption(`--at must be a time of day such as 06:00, not "${at}"`);
  const seconds = parseSeconds(within, '--within');
  if (seconds < 60 || seconds > 366 * 86_400) throw badOption('--within must be from a minute to a year');
  const period = every === undefined ? undefined : parseSeconds(every, '--every');
  if (period !== undefined && period < Math.max(LEAST_REPEAT_SECONDS, seconds))
    throw badOption('--every must be at least an hour, and no shorter than --within');
  return (now: Date) => {
    const today = time ? set(now, { hours: +time[1], minutes: +time[2], seconds: 0, milliseconds: 0 }) : now;
    const start = today < now ? addDays(today, 1) : today;
    return { start: start.toISOString(), deadline: new Date(+start + 1000 * seconds).toISOString(), every: period };
  };
}

/** The server's preloads that are exactly these orders, whatever their times. */
async function findPreloads(access: ServerAccess, orders: ReturnType<typeof ordersOf>): Promise<number[]> {
  const preloads = await callServer(access, ['GET', 'preloads'], z.array(preloadSchema));
  const isOurs = ({ urls, edges }: (typeof preloads)[number]) =>
    edges.length === 1 && orders.some((order) => order.place === edges[0].edge && isDeepStrictEqual(order.urls, urls));
  return preloads.filter(isOurs).map(({ id }) => id);
}

async function cancel(access: ServerAccess, ids: readonly number[]): Promise<void> {
  for (const id of ids) await callServer(access, ['DELETE', `preloads/${id}`], z.unknown());
}

/** Has a server preload each cache's list: all of them or none. Applying a plan again moves its times. */
export async function applyPlan(plan: PlanFile, options: ApplyOptions): Promise<Applied> {
  const orders = ordersOf(plan, options.url);
  const timesFrom = scheduleOf(options);
  // The server judges deadlines by its own clock.
  const times = timesFrom(new Date((await callServer(options, ['GET', 'whoami'], identitySchema)).time));
  const edges = new Set((await callServer(options, ['GET', 'edges'], edgesSchema)).map(({ name }) => name));
  const known = orders.filter(({ place }) => edges.has(place));
  const skipped = orders.map(({ place }) => place).filter((place) => !edges.has(place));
  if (skipped.length > 0 && (!options.skipUnknown || known.length === 0)) {
    const names = skipped.slice(0, 5).join(', ') + (skipped.length > 5 ? ` and ${skipped.length - 5} more` : '');
    const otherwise = known.length > 0 ? ', or add --skip-unknown' : '';
    throw badOption(`the server has no edge for ${names}; start an agent with that --edge${otherwise}`);
  }

  const replaced = await findPreloads(options, known);
  const scheduled: Applied['scheduled'] = [];
  try {
    for (const { place, urls } of known) {
      const { id } = await callServer(options, ['POST', 'preloads'], preloadSchema, { urls, edges: [place], ...times });
      scheduled.push({ id, place, urls: urls.length });
    }
  } catch (error) {
    const made = scheduled.map(({ id }) => id);
    await cancel(options, made).catch(() => {
      throw badOption(`${messageOf(error)}; the preloads ${made.join(', ')} may remain, so apply the plan again`);
    });
    throw error;
  }
  await cancel(options, replaced);
  return { ...times, scheduled, replaced, skipped };
}

/** Cancels what `applyPlan` scheduled, and gives the ids. */
export async function cancelPlan(plan: PlanFile, options: CancelOptions): Promise<number[]> {
  const ids = await findPreloads(options, ordersOf(plan, options.url));
  await cancel(options, ids);
  return ids;
}

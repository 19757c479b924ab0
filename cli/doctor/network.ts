import { z } from 'zod';
import { percent } from '../output/table.js';
import { counted, duration, type Finding, fail, ok, warn } from './finding.js';

const QUIET_SECONDS = 3600;
const NAMES_SHOWN = 5;

// Only what is used, so that a newer server's answers are read too.
export const sourcesSchema = z.array(
  z.object({
    name: z.string(),
    lastEventAt: z.string().nullable(),
    address: z.string().optional(),
    ignored: z.number().default(0),
    refused: z.record(z.string(), z.number()).default({}),
  }),
);

export const edgesSchema = z.array(
  z.object({ name: z.string(), accessPoints: z.array(z.string()), connected: z.boolean() }),
);

export const figuresSchema = z.object({
  shadow: z.boolean(),
  shadowOverhead: z.number().default(0),
  overhead: z.number(),
  handovers: z.number(),
  streamingHandovers: z.number(),
  seamlessRatio: z.number(),
});

type Source = z.output<typeof sourcesSchema>[number];

function few(names: string[]): string {
  const more = names.length - NAMES_SHOWN;
  return names.slice(0, NAMES_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function remedyFor(reason: string, source: string): string {
  if (reason === 'unlisted sender') return `list the sender in server.sources.${source}.senders`;
  if (/secret|authenticator/.test(reason)) return 'give the sender and the server the same RADIUS secret';
  if (/stor(?:ed|ing)/.test(reason)) return "check the server's disk and log";
  return source === 'leases' ? 'check the path, and who may read it' : 'see docs/events.md for what is read';
}

function checkSource({ name, address, lastEventAt, ignored, refused }: Source, now: number): Finding {
  const source = address === undefined ? name : `${name} at ${address}`;
  const refusals = Object.entries(refused).sort(([, one], [, other]) => other - one);
  const reasons = `refused: ${refusals.map(([reason, count]) => `${reason} (${count})`).join(', ')}`;
  const remedy = refusals.length > 0 ? remedyFor(refusals[0][0], name) : undefined;
  if (lastEventAt === null) {
    const silence = `${source} has brought no event since the server started`;
    if (remedy) return fail('events', `${silence}; ${reasons}`, remedy);
    if (ignored === 0) return fail('events', silence, 'point the sender at it, open the firewall, and join the Wi-Fi');
    const advice = "join the Wi-Fi, and compare the sender's settings with docs/events.md";
    return fail('events', `${silence}, only ${counted(ignored, 'other message')}`, advice);
  }
  const quiet = Math.max(0, (now - Date.parse(lastEventAt)) / 1000);
  const message = `${source}: the last event came ${duration(quiet)} ago`;
  if (remedy) return warn('events', `${message}; ${reasons}`, remedy);
  return quiet > QUIET_SECONDS
    ? warn('events', message, 'check the sender, unless nobody is in')
    : ok('events', message);
}

/** `now` is the server's own time. */
export function checkSources(sources: Source[], now: number): Finding[] {
  if (sources.length > 0) return sources.map((source) => checkSource(source, now));
  const advice = 'play a stream through an agent, or set server.sources';
  return [warn('events', 'no event or request has come since the server started', advice)];
}

/** `ownEdge` is that of the agent in the config. */
export function checkEdges(edges: z.output<typeof edgesSchema>, ownEdge: string | undefined): Finding[] {
  const connected = edges.filter((edge) => edge.connected).map(({ name }) => name);
  const start = 'start it, and read its log';
  const findings = [
    connected.length === 0
      ? fail('edges', 'no agent is connected', 'start one, and read its log')
      : ownEdge !== undefined && !connected.includes(ownEdge)
        ? fail('edges', `the agent of ${ownEdge} is not connected`, start)
        : ok('edges', `${counted(connected.length, 'agent')} connected: ${few(connected)}`),
  ];
  // An access point that is in no list or group is known only as an edge of its own name.
  const unserved = edges
    .filter((edge) => !edge.connected)
    .flatMap(({ name, accessPoints }) => (accessPoints.length > 0 ? accessPoints : [name]));
  if (unserved.length === 0) return findings;
  const advice = 'start their agents, or give them to an edge with server.edges or server.edgePattern';
  return [...findings, warn('edges', `no connected agent serves ${few(unserved)}`, advice)];
}

export function describeFigures(figures: z.output<typeof figuresSchema>): Finding {
  const { shadow, handovers, streamingHandovers, seamlessRatio } = figures;
  const overhead = (shadow ? figures.shadowOverhead : figures.overhead).toFixed(2);
  const gain = `of which ${percent(seamlessRatio)} ${shadow ? 'would have been' : 'were'} seamless at an overhead of ${overhead}`;
  const counts = `${counted(handovers, 'handover')}, ${streamingHandovers} in mid-stream`;
  return ok('figures', `${shadow ? 'shadow' : 'live'} mode: ${counts}${streamingHandovers > 0 ? `, ${gain}` : ''}`);
}

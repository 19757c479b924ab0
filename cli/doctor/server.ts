import { z } from 'zod';
import { isLoopback } from '../../common/listen.js';
import { checkClock } from './clock.js';
import { type Finding, fail, ok, warn } from './finding.js';
import { checkEdges, checkSources, describeFigures, edgesSchema, figuresSchema, sourcesSchema } from './network.js';
import { type Answer, probe, unreachable } from './probe.js';

const identitySchema = z.object({ role: z.string(), edge: z.string().nullable(), time: z.string() });
const healthSchema = z.object({ status: z.literal('ok') });
const SHARED_CHECKS = ['edges', 'events', 'figures'];

export interface ServerAccess {
  url: string;
  /** Undefined where the config has no agent that uses the server. */
  agent?: { edge: string; token: string | undefined };
  /** For reading the server's figures. */
  token: string | undefined;
  /** Whether this config is the server's own, and so should come with such a token. */
  isOwn: boolean;
}

async function ask<T>(url: string, token: string | undefined, schema: z.ZodType<T>): Promise<Answer & { value?: T }> {
  const answer = await probe(url, { headers: { authorization: token && `Bearer ${token}` }, readsJson: true });
  return { ...answer, value: answer.status === 200 ? schema.safeParse(answer.json).data : undefined };
}

function checkAgentToken(edge: string, identity: z.output<typeof identitySchema> | undefined): Finding {
  const advice = `make one with "roamcache token create agent --edge ${edge}"`;
  if (!identity) return fail('token', "the server refuses the agent's token", advice);
  const { role } = identity;
  if (role === 'admin') return warn('token', 'the agent has the rights of an admin', advice);
  if (role !== 'agent') return fail('token', `the agent's token is a ${role}'s`, advice);
  if (identity.edge !== edge) return fail('token', `the agent's token is for ${identity.edge}, not ${edge}`, advice);
  return ok('token', `the agent's token speaks for ${edge}`);
}

async function* findingsAt({ url, agent, token, isOwn }: ServerAccess): AsyncGenerator<Finding> {
  const ready = await ask(`${url}/readyz`, undefined, healthSchema);
  if (ready.status === 503) yield fail('server', `${url} cannot store events`, "check the server's disk and log");
  else if (!ready.value) return yield fail('server', `${url} is not a roamcache server`, 'check the address');
  else if (url.startsWith('http:') && !isLoopback(new URL(url).hostname.replace(/^\[|]$/g, ''))) {
    yield warn('server', `${url} is ready, but tokens cross the network in the clear`, 'set server.tls');
  } else yield ok('server', `${url} is ready`);

  const identify = (bearer: string | undefined) => ask(`${url}/api/v1/whoami`, bearer, identitySchema);
  const asAgent = agent && (await identify(agent.token));
  if (agent) yield checkAgentToken(agent.edge, asAgent?.value);
  const asReader = token === undefined && asAgent?.value?.role === 'admin' ? asAgent : await identify(token);
  const timed = asReader.value ? asReader : asAgent;
  const serverTime = Date.parse(timed?.value?.time ?? '');
  if (timed?.value) yield checkClock('the server', serverTime, timed);

  if (asReader.value?.role !== 'admin' && asReader.value?.role !== 'viewer') {
    const advice = 'set doctor.token to one from "roamcache token create viewer"';
    if (token !== undefined) yield fail('token', "the doctor's token is not a viewer's or an admin's", advice);
    else if (isOwn) yield warn('token', 'agents and events are not checked without a token', advice);
    return;
  }
  async function read<T>(path: string, schema: z.ZodType<T>): Promise<T> {
    const { status, value } = await ask(`${url}/api/v1/${path}`, token ?? agent?.token, schema);
    if (value === undefined) throw new Error(`/api/v1/${path} gave no usable answer (${status})`);
    return value;
  }
  yield* checkEdges(await read('edges', edgesSchema), agent?.edge);
  yield* checkSources(await read('sources', sourcesSchema), serverTime);
  yield describeFigures(await read('stats', figuresSchema));
}

/** Each server is checked for itself. What they share is told once, by the first that can. */
export async function checkServers(urls: string[], access: Omit<ServerAccess, 'url'>): Promise<Finding[]> {
  const all: Finding[] = [];
  for (const findings of await Promise.all(urls.map((url) => checkServer({ ...access, url })))) {
    const isTold = ({ check, message }: Finding) =>
      all.some((told) => told.check === check && (SHARED_CHECKS.includes(check) || told.message === message));
    all.push(...findings.filter((finding) => !isTold(finding)));
  }
  return all;
}

async function checkServer(access: ServerAccess): Promise<Finding[]> {
  const findings: Finding[] = [];
  try {
    for await (const finding of findingsAt(access)) findings.push(finding);
  } catch (error) {
    findings.push(unreachable('server', access.url, error, 'start "roamcache server", or correct its address'));
  }
  return findings;
}

/** At the advertised URL, as other agents reach it, or else at its own address. */
export async function checkAgent(url: string, isAdvertised: boolean): Promise<Finding> {
  try {
    const { json } = await probe(`${url}/.roamcache/healthz`, { readsJson: true, trustsAnyCertificate: !isAdvertised });
    if (healthSchema.safeParse(json).success) return ok('agent', `${url} is serving`);
    return fail('agent', `${url} is not a roamcache agent`, 'check agent.listen and agent.advertise');
  } catch (error) {
    return unreachable('agent', url, error, 'start "roamcache agent"');
  }
}

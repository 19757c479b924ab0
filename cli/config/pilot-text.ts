import { stringify } from 'yaml';
import { isLoopback } from '../../common/listen.js';
import { AGENT_DEFAULTS } from '../../edge-agent/defaults.js';
import { hostAndPort, MAIN_FILE, type PilotPlan, type PlannedEdge, SECRET_FILES } from './pilot-plan.js';
import { CONFIG_VERSION } from './schema.js';

/** A value on one line, in quotes where YAML needs them. */
const yaml = (value: unknown) =>
  stringify(value, { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0, blockQuote: false }).trim();

const indented = (text: string) => text.replace(/^(?=.)/gm, '  ');
const commentedOut = (text: string) => text.replace(/^/gm, '# ');

const HEAD = `# docs/configuration.md describes every key. Paths are taken from this file's folder.
version: ${CONFIG_VERSION}
`;

function sourcesText({ server: { host }, radius, syslog }: PilotPlan): string {
  const example = ['192.0.2.0/24'];
  const senders = (radius ?? example).map(
    (address) => `    - ${yaml({ address, secret: { file: SECRET_FILES.radius } })}`,
  );
  const radiusText = `radius:\n  listen: ${yaml(hostAndPort({ host, port: 1813 }))}\n  senders:\n${senders.join('\n')}`;
  const syslogText = `syslog:\n  listen: ${yaml(hostAndPort({ host, port: 5514 }))}\n  senders: ${yaml(syslog ?? example)}`;
  if (!radius && !syslog) return commentedOut(`sources:\n${indented(`${radiusText}\n${syslogText}`)}`);
  const parts = [radius ? radiusText : commentedOut(radiusText), syslog ? syslogText : commentedOut(syslogText)];
  return `sources:\n${indented(parts.join('\n'))}`;
}

const serverText = (plan: PilotPlan) => `
server:
  listen: ${yaml(hostAndPort(plan.server))}
  data: ${yaml(plan.data)}

  # Predict and score, but prefetch nothing. Set it to false once "roamcache doctor" shows a gain worth having.
  shadow: true

  # Each access point counts as an edge of its own name. To have one agent serve several, use one of these:
  # edgePattern: '^[^-]+'  # library-1 and library-2 belong to the edge "library"
  # edges: edges.csv  # with the columns ap,edge

  # Who may tell the server where clients are; docs/events.md has the settings of each vendor.
  # With no source, a client's request at another edge is the handover.
${indented(sourcesText(plan))}

  # Without TLS, tokens cross the network in the clear.
  # tls: {cert: secrets/server.pem, key: secrets/server-key.pem}
  # retentionDays: 30
  # backups: 3

doctor:
  token: ${yaml({ file: SECRET_FILES.viewer })}
`;

function listenText({ address }: PlannedEdge): string {
  if (isLoopback(address.host)) return `listen: ${yaml(hostAndPort(address))}`;
  return `# On every address, so that it answers on a shared service address too. Other agents use the advertised one.
listen: ${yaml(hostAndPort({ ...address, host: address.host.includes(':') ? '::' : '0.0.0.0' }))}
advertise: ${yaml(`http://${hostAndPort(address)}`)}`;
}

const agentText = (plan: PilotPlan, edge: PlannedEdge) => `
agent:
  edge: ${yaml(edge.name)}
  # Each is URL, or HOST=URL where clients use another host name.
  origins: ${yaml(plan.origins)}
${indented(listenText(edge))}
  # tls: {cert: fullchain.pem, key: key.pem}

  data: ${yaml(edge.data)}
  cacheSize: ${AGENT_DEFAULTS.diskSize}

  server: ${yaml(`http://${hostAndPort(plan.server)}`)}
  token: ${yaml({ file: edge.tokenFile })}
`;

/** By file name. A single edge shares the server's file; of several, each has one to take to its machine. */
export function configTexts(plan: PilotPlan): Map<string, string> {
  const texts = new Map([[MAIN_FILE, HEAD + serverText(plan)]]);
  for (const edge of plan.edges)
    texts.set(edge.configFile, (texts.get(edge.configFile) ?? HEAD) + agentText(plan, edge));
  return texts;
}

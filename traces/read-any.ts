import { joinLists } from './access-points.js';
import { detect } from './detect.js';
import type { FormatKind } from './format.js';
import { badFile } from './input/faults.js';
import { Findings } from './input/findings.js';
import { settingsOf } from './input/settings.js';
import { Source } from './input/source.js';
import { isGenerated, loadMobility } from './load-mobility.js';
import { MobilityReader } from './mobility-files.js';
import type { AccessPoint, MobilityTrace } from './mobility-trace.js';
import { assembleTrace, type MobilityOptions } from './read-mobility.js';
import { RequestReader } from './read-requests.js';
import type { RequestTrace } from './request-trace.js';

export type AnyInput =
  | { kind: 'mobility'; trace: MobilityTrace }
  | { kind: 'requests'; trace: RequestTrace }
  | { kind: 'access-points'; list: AccessPoint[]; format: string; detected: Record<string, string> };

/** Reads files whose kind is not known beforehand, each of them once, so that a pipe will do. */
export async function readAny(paths: string[], options: MobilityOptions & { seed?: number }): Promise<AnyInput> {
  if (paths.some(isGenerated)) return { kind: 'mobility', trace: await loadMobility(paths, options) };
  const findings = new Findings();
  const mobility = new MobilityReader(findings, options);
  const requests = new RequestReader(findings);
  const seen = new Map<FormatKind, { file: string; name: string }>();
  await Source.each(paths, await settingsOf(options), findings, async (source) => {
    const format = await detect(source, ['mobility', 'access-points', 'requests'], mobility.lastFormat);
    const rival = [...seen].find(([kind]) => (kind === 'requests') !== (format.kind === 'requests'))?.[1];
    if (rival) throw badFile(`is ${format.name}, but ${rival.file} is ${rival.name}; name them apart`, source.file);
    seen.set(format.kind, { file: source.file, name: format.name });
    await (format.kind === 'requests' ? requests.add(source, format) : mobility.add(source, format));
  });
  if (seen.has('requests')) return { kind: 'requests', trace: requests.finish(paths[0]) };
  const list = seen.has('mobility') ? undefined : seen.get('access-points');
  if (!list) return { kind: 'mobility', trace: await assembleTrace(mobility.finish(paths[0]), options) };
  return {
    kind: 'access-points',
    list: await joinLists(mobility.lists),
    format: list.name,
    detected: findings.detected,
  };
}

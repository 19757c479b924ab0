import { detect } from './detect.js';
import type { AccessPointList, ListedAccessPoint } from './format.js';
import { badFile, quote } from './input/faults.js';
import { Findings } from './input/findings.js';
import type { InputHints } from './input/hints.js';
import { refuseDegreesAsMetres } from './input/positions.js';
import { settingsOf } from './input/settings.js';
import { Source } from './input/source.js';
import type { AccessPoint } from './mobility-trace.js';
import { projectInPlace } from './projection.js';

export interface ListFile extends AccessPointList {
  file: string;
}

/** "AP" and a number, clearly set off from what comes before: not the end of `LAP3` or `map3`. */
const BUILDING_PREFIX = /^(.+?)(?:[-_. ]+[Aa][Pp]|(?<=\d)[Aa][Pp]|(?<=[a-z])AP)[-_. ]?\d+$/;

/** Gives an access point that has no group the building in its name, if there is one. */
export function withGroup(accessPoint: AccessPoint): AccessPoint {
  const { name } = accessPoint;
  const group = accessPoint.group ?? (name.length <= 256 ? BUILDING_PREFIX.exec(name)?.[1] : undefined);
  return group === undefined ? accessPoint : { ...accessPoint, group };
}

/** Reads an access-point list, or a folder of them, with positions in metres. */
export async function readAccessPoints(path: string, hints: InputHints = {}): Promise<AccessPoint[]> {
  const lists: ListFile[] = [];
  await Source.each([path], await settingsOf(hints), new Findings(), async (source) => {
    const { read } = await detect(source, ['access-points']);
    lists.push({ ...(await read()), file: source.file });
  });
  if (lists.length === 0) throw badFile('the list has no access points', path);
  return joinLists(lists);
}

export async function joinLists(lists: ListFile[]): Promise<AccessPoint[]> {
  const [{ degrees, file }] = lists;
  const odd = lists.find((list) => list.degrees !== degrees);
  if (odd) throw badFile(`this list and ${file} differ: one is in degrees and the other is not`, odd.file);
  const entries = distinctEntries(lists);
  const accessPoints = entries.map(({ name, floor, group }) =>
    withGroup({ name, ...(floor !== undefined && { floor }), ...(group !== undefined && { group }) }),
  );

  const placed = entries.flatMap(({ position }, index) => (position ? [{ position, index }] : []));
  const x = Float64Array.from(placed, ({ position }) => position[0]);
  const y = Float64Array.from(placed, ({ position }) => position[1]);
  if (!degrees) refuseDegreesAsMetres(x, y, file);
  const projection = degrees && placed.length > 0 && { projection: await projectInPlace([{ x, y }]) };
  for (const [i, { index }] of placed.entries()) {
    Object.assign(accessPoints[index], { position: { x: x[i], y: y[i] } }, projection);
  }
  return accessPoints;
}

function distinctEntries(lists: ListFile[]): ListedAccessPoint[] {
  const byName = new Map<string, ListedAccessPoint>();
  const facts = ({ position, floor, group }: ListedAccessPoint) => JSON.stringify([position, floor, group]);
  for (const { entries, file } of lists) {
    if (entries.length === 0) throw badFile('the list has no access points', file);
    for (const entry of entries) {
      const known = byName.get(entry.name);
      if (!known) byName.set(entry.name, entry);
      else if (facts(known) !== facts(entry)) {
        throw badFile(`${quote(entry.name)} is listed twice, in different places`, file, entry.line);
      }
    }
  }
  return [...byName.values()];
}

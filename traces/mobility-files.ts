import type { ListFile } from './access-points.js';
import { detect } from './detect.js';
import type { Associations, Fixes, FormatKind } from './format.js';
import { badFile, SkipCounter } from './input/faults.js';
import { listFiles } from './input/files.js';
import { Source } from './input/source.js';
import type { SkippedRows } from './mobility-trace.js';
import { WifiLogs } from './readers/wifi-logs.js';
import { Aliases } from './wifi/aliases.js';

export type FromFile<Content> = Content & { file: string };

/** What a set of files holds. Exactly one of `associations` and `fixes` has entries. */
export interface MobilityFiles {
  associations: FromFile<Associations>[];
  fixes: FromFile<Fixes>[];
  /** Access-point lists that lay in a folder among the traces. */
  lists: ListFile[];
  skipped: SkippedRows[];
  wallClock: boolean;
  format: string;
}

export async function readMobilityFiles(paths: string[], aliases = new Aliases()): Promise<MobilityFiles> {
  const contents: FromFile<Associations | Fixes>[] = [];
  const logs = new WifiLogs();
  const lists: ListFile[] = [];
  const skipped: SkippedRows[] = [];
  const formatNames = new Set<string>();
  for (const { path: file, inFolder } of await listFiles(paths)) {
    await Source.use(file, async (source) => {
      const kinds: Exclude<FormatKind, 'requests'>[] = inFolder ? ['mobility', 'access-points'] : ['mobility'];
      const format = await detect(source, kinds);
      if (format.kind === 'access-points') {
        lists.push({ ...(await format.read()), file });
        return;
      }
      const skips = new SkipCounter(file, skipped);
      const content = await format.read(skips, aliases);
      skips.refuseIfMostlySkipped(content.type === 'wifi-log' ? content.events.length : content.times.length);
      formatNames.add(format.name);
      if (content.type === 'wifi-log') logs.add(content, file);
      else if (content.times.length > 0) contents.push({ ...content, file });
    });
  }

  contents.push(...logs.associations());
  const [first] = contents;
  if (!first) throw badFile('there are no events', paths[0]);
  for (const content of contents) {
    if (describe(content) === describe(first)) continue;
    throw badFile(`holds ${describe(content)}, but ${first.file} holds ${describe(first)}`, content.file);
  }
  return {
    associations: contents.filter((content) => content.type === 'associations'),
    fixes: contents.filter((content) => content.type === 'fixes'),
    lists,
    skipped,
    wallClock: first.wallClock === true,
    format: [...formatNames].join('+'),
  };
}

/** All that files must have in common to form one trace. */
function describe(content: Associations | Fixes): string {
  const rows = content.type === 'fixes' ? `positions in ${content.degrees ? 'degrees' : 'metres'}` : 'associations';
  return `${rows} with ${content.wallClock ? 'dates' : 'elapsed seconds'}`;
}

import type { ListFile } from './access-points.js';
import { detect } from './detect.js';
import type { Associations, Fixes, Recognised } from './format.js';
import { badFile, SkipCounter } from './input/faults.js';
import { Findings } from './input/findings.js';
import type { InputHints } from './input/hints.js';
import { settingsOf } from './input/settings.js';
import { Source } from './input/source.js';
import { WifiLogs } from './readers/wifi-logs.js';
import { Aliases } from './wifi/aliases.js';

export type FromFile<Content> = Content & { file: string };

/** What a set of files holds. Exactly one of `associations` and `fixes` has entries. */
export interface MobilityFiles {
  associations: FromFile<Associations>[];
  fixes: FromFile<Fixes>[];
  /** Access-point lists that lay in a folder among the traces. */
  lists: ListFile[];
  findings: Findings;
  aliases: Aliases;
  wallClock: boolean;
  format: string;
}

/** Gathers the content of files, one by one. */
export class MobilityReader {
  readonly lists: ListFile[] = [];
  /** Of the last file that held a trace. */
  lastFormat?: string;
  private readonly contents: FromFile<Associations | Fixes>[] = [];
  private readonly logs = new WifiLogs();
  private readonly formatNames = new Set<string>();
  private readonly aliases: Aliases;

  constructor(
    private readonly findings: Findings,
    { aliases }: InputHints,
  ) {
    this.aliases = new Aliases(aliases);
  }

  async add({ file }: Source, format: Recognised<'mobility' | 'access-points'>): Promise<void> {
    if (format.kind === 'access-points') {
      this.lists.push({ ...(await format.read()), file });
      return;
    }
    const skips = new SkipCounter(file, this.findings.skipped);
    const content = await format.read(skips, this.aliases);
    const used = content.type === 'wifi-log' ? content.events.length : content.times.length;
    skips.refuseIfMostlySkipped((content.type === 'fixes' && content.rowsRead) || used);
    this.formatNames.add(format.name);
    this.lastFormat = format.name;
    if (content.type === 'wifi-log') this.logs.add(content, file);
    else if (used > 0) this.contents.push({ ...content, file });
  }

  finish(path: string): MobilityFiles {
    const { lists, findings, aliases } = this;
    const contents = [...this.contents, ...this.logs.associations()];
    const [first] = contents;
    if (!first) throw badFile(`there are no events${findings.whyNothing}`, path);
    for (const content of contents) {
      if (describe(content) === describe(first)) continue;
      throw badFile(`holds ${describe(content)}, but ${first.file} holds ${describe(first)}`, content.file);
    }
    return {
      associations: contents.filter((content) => content.type === 'associations'),
      fixes: contents.filter((content) => content.type === 'fixes'),
      lists,
      findings,
      aliases,
      wallClock: first.wallClock === true,
      format: [...this.formatNames].join('+'),
    };
  }
}

export async function readMobilityFiles(paths: string[], hints: InputHints = {}): Promise<MobilityFiles> {
  const findings = new Findings();
  const reader = new MobilityReader(findings, hints);
  await Source.each(paths, await settingsOf(hints), findings, async (source, inFolder) =>
    reader.add(
      source,
      await detect(source, inFolder ? ['mobility', 'access-points'] : ['mobility'], reader.lastFormat),
    ),
  );
  return reader.finish(paths[0]);
}

/** All that files must have in common to form one trace. */
function describe(content: Associations | Fixes): string {
  const rows = content.type === 'fixes' ? `positions in ${content.degrees ? 'degrees' : 'metres'}` : 'associations';
  return `${rows} with ${content.wallClock ? 'dates' : 'elapsed seconds'}`;
}

import { isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import { InputError, messageOf } from '../../common/errors.js';
import { causeAbout, dottedKey, isMapping, type KeyPath } from '../../common/schema-parts.js';
import { readDocument } from './document.js';

const MAX_BYTES = 256_000;
const MAX_NESTING = 16;

/** A YAML or JSON mapping that knows the line of each value. */
export interface MappingFile {
  content: Record<string, unknown>;
  /** An error with the file, the line and the key. */
  refuse(path: KeyPath, cause: string): InputError;
}

function nestingOf(text: string): number {
  let [depth, deepest] = [0, 0];
  for (const [bracket] of text.matchAll(/[[\]{}]/g)) {
    depth += bracket === '[' || bracket === '{' ? 1 : -1;
    deepest = Math.max(deepest, depth);
  }
  return deepest;
}

/** Mends old Mac line ends, and the no-break spaces that text from a web page has in its indents and after its keys. */
function tidied(text: string): string {
  const layout = /^[ \u00a0-]*(?:"?\w+"?\u00a0*:[ \u00a0]*)?/gm;
  return text.replace(/\r\n?/g, '\n').replace(layout, (start) => start.replaceAll('\u00a0', ' '));
}

/** The parser quotes the file after a colon, and the file can hold secrets. */
const withoutQuotation = (message: string) => message.split(': ')[0];

/** `otherwise` is what to say of a file that holds something other than a mapping. */
export async function readMappingFile(file: string, otherwise: string): Promise<MappingFile> {
  const fault = (cause: string, line?: number) => new InputError('ROAMCACHE_BAD_FILE', cause, { file, line });
  const text = tidied(await readDocument(file, MAX_BYTES));
  if (text.trimStart().startsWith('```')) throw fault('remove the lines of ``` that were copied with the text', 1);
  if (nestingOf(text) > MAX_NESTING) throw fault(`nested more than ${MAX_NESTING} deep`);
  const lineCounter = new LineCounter();
  const lineAt = (offset: number | undefined) => (offset === undefined ? undefined : lineCounter.linePos(offset).line);
  const document = parseDocument(text, { lineCounter, prettyErrors: false, stringKeys: true });
  const [error] = document.errors;
  if (error) throw fault(`not valid YAML or JSON: ${withoutQuotation(error.message)}`, lineAt(error.pos[0]));
  let content: unknown;
  try {
    content = document.toJS();
  } catch (error) {
    throw fault(withoutQuotation(messageOf(error)));
  }
  if (!isMapping(content)) throw fault(otherwise);

  /** A key's own line, since a nested value begins on the next. */
  function nodeAt(path: KeyPath): unknown {
    const parent = document.getIn(path.slice(0, -1), true);
    if (!isMap(parent)) return document.getIn(path, true);
    return parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key;
  }

  return {
    content,
    refuse(path, cause) {
      // A single value stands for a list of one, so the path can be deeper than the file.
      const nodes = path.map((_, dropped) => nodeAt(path.slice(0, path.length - dropped)));
      return fault(causeAbout(dottedKey(path), cause), lineAt(nodes.find(isNode)?.range?.[0]));
    },
  };
}

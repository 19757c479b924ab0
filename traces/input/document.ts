import { formatBytes } from '../../common/quantities.js';
import { limitExceeded } from './limits.js';
import { Source } from './source.js';

/** The whole text of a file that has to be parsed in one piece. */
export function readDocument(file: string, maxLength: number): Promise<string> {
  return Source.use(file, (source) => wholeText(source, maxLength));
}

export async function wholeText(source: Source, maxLength: number): Promise<string> {
  let document = '';
  for await (const text of source.texts()) {
    document += text;
    if (document.length > maxLength) {
      throw limitExceeded(`larger than the limit of ${formatBytes(maxLength)}`, { file: source.file });
    }
  }
  return document;
}

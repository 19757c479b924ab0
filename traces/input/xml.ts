import { messageOf } from '../../common/errors.js';
import { wholeText } from './document.js';
import { badFile } from './faults.js';
import { LIMITS, limitExceeded } from './limits.js';
import type { Source } from './source.js';

/** A whole XML document, with attributes as plain keys and all values as text. Elements named by `lists` are arrays. */
export async function readXml<Document>(source: Source, kind: string, lists: RegExp): Promise<Document> {
  const { file } = source;
  const whole = (await wholeText(source, LIMITS.xmlCharacters)).replace(/\r\n?/g, '\n');
  const text = whole.trimStart();
  const { XMLParser, XMLValidator } = await import('fast-xml-parser');
  if (text.includes('<!ENTITY')) throw badFile('entities are not allowed', file);
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    const linesAbove = whole.slice(0, whole.length - text.length).split('\n').length - 1;
    throw badFile(
      `not ${kind}: ${verdict.err.msg.replace(/\s+/g, ' ').slice(0, 200)}`,
      file,
      linesAbove + verdict.err.line,
    );
  }
  try {
    return new XMLParser({
      ignoreAttributes: false,
      attributeNamePrefix: '',
      removeNSPrefix: true,
      parseTagValue: false,
      htmlEntities: true,
      maxNestedTags: LIMITS.nesting,
      isArray: (name, _path, _leaf, isAttribute) => !isAttribute && lists.test(name),
    }).parse(text);
  } catch (error) {
    if (/nested/i.test(messageOf(error)))
      throw limitExceeded(`XML is nested more than ${LIMITS.nesting} deep`, { file });
    throw badFile(`not ${kind}: ${messageOf(error).replace(/\s+/g, ' ')}`, file);
  }
}

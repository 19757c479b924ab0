import { XMLParser, XMLValidator } from 'fast-xml-parser';

export interface XmlElement {
  /** Without its namespace prefix, like the names of the attributes. */
  name: string;
  attributes: Partial<Record<string, string>>;
  children: XmlElement[];
  text: string;
}

type ParsedNode = Record<string, unknown>;

const MAX_DEPTH = 32;
/** Parsing holds up every request, and its time goes by the tag. */
const MAX_TAGS = 50_000;
const MAX_ATTRIBUTE_LENGTH = 16_384;
const ATTRIBUTES = ':@';
const NAMED_CHARACTERS: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

// Values stay text, because a number would round times above 2^53.
const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  removeNSPrefix: true,
  ignoreDeclaration: true,
  ignorePiTags: true,
  parseTagValue: false,
  processEntities: false,
  cdataPropName: '#cdata',
  maxNestedTags: MAX_DEPTH,
});

/** The root of a well-formed document that declares no entities. */
export function parseXml(text: string): XmlElement | undefined {
  if (/<!(?:DOCTYPE|ENTITY)/i.test(text)) throw new Error('a DOCTYPE or entity declaration is not accepted');
  if (text.split('<', MAX_TAGS + 2).length > MAX_TAGS + 1) throw new Error(`it has over ${MAX_TAGS} tags`);
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw new Error(`line ${verdict.err.line}: ${verdict.err.msg.slice(0, 200)}`);
  return toElement('', parser.parse(text)).children[0];
}

export function childrenNamed(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter((child) => child.name === name) ?? [];
}

function toElement(name: string, content: ParsedNode[], attributes: Record<string, string> = {}): XmlElement {
  const element: XmlElement = { name, attributes, children: [], text: '' };
  for (const [key, value] of Object.entries(attributes)) {
    if (value.length > MAX_ATTRIBUTE_LENGTH)
      throw new Error(`an attribute is over ${MAX_ATTRIBUTE_LENGTH} characters long`);
    attributes[key] = unescaped(value);
  }
  for (const node of content) {
    const key = Object.keys(node).find((candidate) => candidate !== ATTRIBUTES) ?? '';
    const inner = node[key] as ParsedNode[];
    if (key === '#text') element.text += unescaped(String(inner));
    else if (key === '#cdata') element.text += String(inner[0]?.['#text'] ?? '');
    else element.children.push(toElement(key, inner, node[ATTRIBUTES] as Record<string, string> | undefined));
  }
  return element;
}

function unescaped(text: string): string {
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g, (_, name?: string, code?: string) =>
    name ? NAMED_CHARACTERS[name] : String.fromCodePoint(Number(`0${code}`)),
  );
}

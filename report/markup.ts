/** Text that is already HTML or SVG. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** XML has no way to write most control characters, so a saved chart with one in it would not open. */
const escaped = (text: string) =>
  text.replace(/[&<>"']/g, (character) => ENTITIES[character]).replace(/[^\P{Cc}\n]|[\ufffe\uffff]/gu, ' ');

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === false || content === undefined) return '';
  if (typeof content === 'number') return String(Math.round(content * 10) / 10);
  return typeof content === 'string' ? escaped(content) : content.map(render).join('');
}

/** A template in which everything but other markup stays text. Bare numbers are coordinates, and are rounded. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.reduce((text, part, place) => text + render(contents[place - 1]) + part));
}

/** A link that saves a file held in the link itself, and so needs no script. */
export function saveLink(name: string, kind: 'svg' | 'csv', content: string): Markup {
  // Without the byte order mark, Excel misreads names that are not ASCII.
  const [type, text] = kind === 'svg' ? ['image/svg+xml', content] : ['text/csv', `\ufeff${content}\n`];
  const address = new Markup(`data:${type};charset=utf-8;base64,${Buffer.from(text).toString('base64')}`);
  return markup`<a class="save" download="${name}.${kind}" href="${address}">Save ${kind.toUpperCase()}</a>`;
}

/** Keeps both ends, where names tend to differ. */
export function shortened(text: string, most: number): string {
  const characters = [...text];
  if (characters.length <= most) return text;
  const end = Math.floor(most / 2);
  return `${characters.slice(0, most - end - 1).join('')}…${characters.slice(-end).join('')}`;
}

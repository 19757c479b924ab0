import { MAX_URL_LENGTH } from '../../protocol/messages.js';
import { badValue } from './manifest-source.js';
import { percentDecoded, takeParameters } from './urls.js';

export interface Line {
  /** Without the `#`; empty on a line that holds a URI. */
  tag: string;
  value: string;
}

const MAX_VARIABLES = 64;
const ATTRIBUTE = /(?:^|,)\s*([A-Z0-9-]+)\s*=\s*(?:"([^"]*)"|([^,]*))/g;

/** The lines of an HLS playlist, and the variables that its EXT-X-DEFINE tags give them. */
export class PlaylistLines {
  readonly variables = new Map<string, string>();

  constructor(
    private readonly text: string,
    private readonly url: string,
    private readonly importable?: ReadonlyMap<string, string>,
  ) {}

  /** Leaves out comments and blank lines. An error thrown by `read` gains the line number. */
  forEach(read: (line: Line) => void): void {
    this.text.split(/\r\n|[\r\n]/).forEach((untrimmed, index) => {
      const text = untrimmed.trim();
      try {
        if (text.startsWith('#EXT')) {
          const colon = text.includes(':') ? text.indexOf(':') : text.length;
          const line = { tag: text.slice(1, colon).trimEnd(), value: text.slice(colon + 1).trimStart() };
          if (line.tag === 'EXT-X-DEFINE') this.define(this.attributes(line));
          else read(line);
        } else if (text && !text.startsWith('#')) read({ tag: '', value: this.substitute(text) });
      } catch (error) {
        if (error instanceof Error) error.message = `line ${index + 1}: ${error.message}`;
        throw error;
      }
    });
  }

  attributes({ tag, value }: Line): Partial<Record<string, string>> {
    if (value.length > 2 * MAX_URL_LENGTH) throw new Error(`${tag} is over ${2 * MAX_URL_LENGTH} characters long`);
    const attributes: Record<string, string> = {};
    for (const [, name, quoted, bare] of value.matchAll(ATTRIBUTE)) {
      if (quoted === undefined) attributes[name] = bare.trim();
      else attributes[name] = tag === 'EXT-X-DEFINE' ? quoted : this.substitute(quoted);
    }
    return attributes;
  }

  private define({ NAME, VALUE, IMPORT, QUERYPARAM }: Partial<Record<string, string>>): void {
    if (this.variables.size === MAX_VARIABLES) throw new Error(`there are more than ${MAX_VARIABLES} variables`);
    if (IMPORT !== undefined) {
      this.set(IMPORT, this.importable?.get(IMPORT), 'defined by a master playlist read here');
    } else if (QUERYPARAM !== undefined) {
      const [pair] = takeParameters(this.url, `${QUERYPARAM}=`).taken;
      this.set(QUERYPARAM, pair && percentDecoded(pair.slice(QUERYPARAM.length + 1)), "in the playlist's query");
    } else this.set(NAME ?? '', VALUE, 'given a VALUE');
  }

  private set(name: string, value: string | undefined, expected: string): void {
    if (value === undefined) throw badValue('a variable', expected, name);
    this.variables.set(name, value);
  }

  private substitute(text: string): string {
    let added = 0;
    return text.replace(/\{\$([\w-]+)\}/g, (_, name: string) => {
      const value = this.variables.get(name);
      if (value === undefined) throw badValue('a variable', 'defined before its use', name);
      added += value.length;
      if (added > MAX_URL_LENGTH) throw new Error(`variables add more than ${MAX_URL_LENGTH} characters`);
      return value;
    });
  }
}

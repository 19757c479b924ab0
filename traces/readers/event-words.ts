import { quote } from '../input/faults.js';
import type { Source } from '../input/source.js';

const MAX_REMEMBERED = 1000;
const MEANINGS = [
  ['failure', /fail|reject|denied|refused/],
  [
    'disconnect',
    /(?:dis|de|un)[-_ ]?(?:as+oc|connect|auth)|not (?:assoc|connected)|leave|left|stop|log-?o(?:ut|ff)|offline|time[d_ -]*out|age[d_ -]*out|^(?:off|down|end|exit|out)$/,
  ],
  // The end of a roam, or of an authentication, leaves the client connected.
  [
    'disconnect',
    /(?:^|[^a-z]|tion|session|client|link)(?:lost|loss|clos(?:e|ing)|remov|delet|terminat|expir|drop|kick|(?<!(?:roam|hand|auth)[a-z]*[-_ ]?)end(?:ed)?(?![a-z]))/,
  ],
  [
    'connect',
    /as+oc|connect|auth|join|roam|hand[-_ ]?o|start|interim|update|alive|log-?[io]n|online|move|^(?:on|up|in|enter|)$/,
  ],
] as const;

export type Meaning = (typeof MEANINGS)[number][0];

/** What the words in a log's event or status column mean. A word that is not known is taken for an association. */
export class EventWords {
  private readonly known = new Map<string, Meaning>();

  /** A column such as "type" can be about anything, and so is not `warned` of. */
  constructor(
    private readonly source: Source,
    private readonly warned: boolean,
  ) {}

  meaningOf(word: string): Meaning {
    let meaning = this.known.get(word);
    if (meaning) return meaning;
    const folded = word.slice(0, 100).normalize('NFKC').toLowerCase();
    meaning = MEANINGS.find(([, pattern]) => pattern.test(folded))?.[0];
    if (this.known.size < MAX_REMEMBERED) {
      this.known.set(word, meaning ?? 'connect');
      const warning = `the event ${quote(word)} is not known, and is read as an association`;
      if (!meaning && this.warned) this.source.findings.warn(this.source.file, warning);
    }
    return meaning ?? 'connect';
  }
}

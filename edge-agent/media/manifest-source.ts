import { resolveOnOrigin, type ToOriginUrl } from './urls.js';

/** The memory that one manifest may take once read. A small body can name far more than it weighs. */
const MAX_MANIFEST_WEIGHT = 32_000_000;
/** About what an entry takes beside its URL, with its places in the indexes. */
const ENTRY_WEIGHT = 650;

/** One manifest as it is being read: resolves its URLs and counts the memory they take. */
export class ManifestSource {
  weight = 0;

  constructor(
    readonly url: string,
    private readonly toOriginUrl: ToOriginUrl,
  ) {}

  /** The origin URL, or the empty string where there is none. */
  resolve(reference: string, base = this.url): string {
    const url = resolveOnOrigin(reference, base, this.toOriginUrl) ?? '';
    this.count(Math.max(url.length, reference.length));
    return url;
  }

  /** Counts one entry that holds so many characters. */
  count(characters = 0): void {
    this.weight += ENTRY_WEIGHT + characters;
    if (this.weight > MAX_MANIFEST_WEIGHT) {
      throw new Error(`it names more than fits in ${MAX_MANIFEST_WEIGHT / 1e6} MB of memory`);
    }
  }
}

export function wholeNumber(text: string | undefined, what: string): bigint {
  if (text !== undefined && /^\+?\d{1,20}$/.test(text)) return BigInt(text);
  throw badValue(what, 'a whole number', text);
}

export function badValue(what: string, expected: string, text = ''): Error {
  return new Error(`${what} must be ${expected}, not ${JSON.stringify(text.slice(0, 40))}`);
}

/** For figures that only feed estimates, where a bad one is no reason to refuse the manifest. */
export function positiveOrNone(text: string | undefined): number | undefined {
  const value = Number(text);
  return value > 0 && value <= Number.MAX_SAFE_INTEGER ? value : undefined;
}

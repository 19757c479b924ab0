import { MAX_URL_LENGTH } from '../../protocol/messages.js';

/**
 * Gives the origin URL behind an absolute URL, or undefined where no listed origin serves it. It is shown URLs on an
 * origin, which it returns as they are, and URLs under the agent's public host names, which it translates.
 */
export type ToOriginUrl = (url: string) => string | undefined;

/** The origin URL that a manifest or hint at `base` means by `reference`; undefined if it may not be fetched. */
export function resolveOnOrigin(reference: string, base: string, toOriginUrl: ToOriginUrl): string | undefined {
  const url = reference.length <= MAX_URL_LENGTH ? URL.parse(reference, base) : null;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return undefined;
  const onOrigin = toOriginUrl(url.href.split('#', 1)[0]);
  return onOrigin !== undefined && onOrigin.length <= MAX_URL_LENGTH ? onOrigin : undefined;
}

export function withoutQuery(url: string): string {
  const mark = url.indexOf('?');
  return mark < 0 ? url : url.slice(0, mark);
}

/** Takes out the `name=value` pairs that start with `prefix`. Nothing is re-encoded, so a signature stays valid. */
export function takeParameters(url: string, prefix: string): { url: string; taken: string[] } {
  const mark = url.indexOf('?');
  if (mark < 0 || !url.includes(prefix, mark)) return { url, taken: [] };
  const pairs = url.slice(mark + 1).split('&');
  const kept = pairs.filter((pair) => !pair.startsWith(prefix));
  return {
    url: kept.length > 0 ? url.slice(0, mark + 1) + kept.join('&') : url.slice(0, mark),
    taken: pairs.filter((pair) => pair.startsWith(prefix)),
  };
}

/** Percent-decodes, leaving text that is not validly encoded as it is. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

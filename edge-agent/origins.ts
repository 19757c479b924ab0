import { hash } from 'node:crypto';
import { badOption } from '../common/errors.js';
import { readCmcd } from './media/cmcd.js';
import { percentDecoded, withoutQuery } from './media/urls.js';

/** One URL on a listed origin. Only `Origins` makes these, so nothing else can be fetched. */
export interface Resource {
  /** Scheme, host and port. */
  readonly origin: string;
  /** Path and query, as they are sent. */
  readonly target: string;
  readonly url: string;
  /** What the cache knows it by. */
  readonly key: string;
}

interface KeyRules {
  ignoreQuery: readonly string[];
  privateQuery: readonly string[];
}

/** The origins that the operator listed, and the host names that lead to each. */
export class Origins {
  private readonly listed = new Set<string>();
  private readonly byHost = new Map<string, string>();
  private readonly only: string | undefined;

  /** Each of `specs` is `URL` or `HOST=URL`. */
  constructor(
    specs: readonly string[],
    private readonly rules: KeyRules,
  ) {
    if (specs.length === 0) throw badOption('name at least one origin, such as --origin https://media.example.edu');
    for (const spec of specs) {
      const [, host, text] = /^(?:([^=/]*)=)?(.*)$/s.exec(spec.trim()) ?? [];
      const url = parseBaseUrl(text, 'an origin');
      if (host !== undefined && !/^(?:[\w.-]+|\[[\da-f:]+\])$/i.test(host)) {
        throw badOption(`the host name before an origin has no scheme or port, unlike ${JSON.stringify(host)}`);
      }
      const name = hostName(host ?? url.hostname);
      if ((this.byHost.get(name) ?? url.origin) !== url.origin) {
        throw badOption(`two origins would answer for the host ${name}; give each its own, as in --origin HOST=URL`);
      }
      this.byHost.set(name, url.origin);
      this.listed.add(url.origin);
    }
    if (this.listed.size === 1) [this.only] = this.listed;
  }

  /** What a client's request means, or undefined if no listed origin serves it. */
  forRequest(host: string | undefined, target: string): Resource | undefined {
    if (!target.startsWith('/')) return this.forUrl(target);
    const origin = this.only ?? this.byHost.get(hostName(host ?? ''));
    return origin === undefined ? undefined : this.resource(origin, target);
  }

  /** The same for an absolute URL, on an origin or under a host name that leads to one. */
  forUrl(text: string, base?: string): Resource | undefined {
    const url = URL.parse(text, base);
    if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return undefined;
    const origin = this.listed.has(url.origin) ? url.origin : this.behindPublicName(url.hostname);
    return origin === undefined ? undefined : this.resource(origin, url.pathname + url.search);
  }

  /** What an operator means by a URL, or by a path, which is on every origin. */
  forName(text: string): Resource[] {
    const { url: name } = readCmcd(withoutRawCharacters(text), {});
    if (name.startsWith('/')) return [...this.listed].map((origin) => this.resource(origin, name));
    return [this.forUrl(name) ?? []].flat();
  }

  /** Whether a URL carries a client's credential, and so must not be told to the server or a peer. */
  isPrivate(url: string): boolean {
    const { privateQuery } = this.rules;
    return privateQuery.length > 0 && queryPairs(url).some((pair) => privateQuery.includes(nameOf(pair)));
  }

  withoutPrivateQuery(url: string): string {
    const kept = queryPairs(url).filter((pair) => !this.rules.privateQuery.includes(nameOf(pair)));
    return withPairs(url, kept);
  }

  /** Another port on an origin's own host is another server, not a public name. */
  private behindPublicName(host: string): string | undefined {
    const origin = this.byHost.get(hostName(host));
    return origin !== undefined && new URL(origin).hostname !== host ? origin : undefined;
  }

  private resource(origin: string, target: string): Resource {
    const url = origin + target;
    return { origin, target, url, key: this.keyOf(url) };
  }

  private keyOf(url: string): string {
    const { ignoreQuery, privateQuery } = this.rules;
    if (ignoreQuery.length + privateQuery.length === 0 || !url.includes('?')) return url;
    const kept = queryPairs(url)
      .filter((pair) => !ignoreQuery.includes(nameOf(pair)))
      .map((pair) => (privateQuery.includes(nameOf(pair)) ? `${nameOf(pair)}=${hash('sha256', pair)}` : pair));
    return withPairs(url, kept);
  }
}

/** Checks that `text` is an HTTP or HTTPS URL of a whole server. */
export function parseBaseUrl(text: string, what: string): URL {
  const url = URL.parse(text);
  if (url?.username || url?.password) throw badOption(`the URL of ${what} cannot hold a user name or password`);
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url;
  throw badOption(`${what} is http://HOST[:PORT] or https://HOST[:PORT] with no path, not ${JSON.stringify(text)}`);
}

/** No request holds a bare space or a letter beyond ASCII, so one that an operator types can only mean its encoded form. */
export function withoutRawCharacters(text: string): string {
  // By way of UTF-8, because `encodeURI` throws on half of a surrogate pair.
  return Buffer.from(text)
    .toString()
    .replace(/[^!-~]+/g, encodeURI);
}

function hostName(host: string): string {
  return host.toLowerCase().replace(/\.?(?::\d*)?$/, '');
}

function queryPairs(url: string): string[] {
  const mark = url.indexOf('?');
  return mark < 0 ? [] : url.slice(mark + 1).split('&');
}

function withPairs(url: string, pairs: readonly string[]): string {
  return pairs.length > 0 ? `${withoutQuery(url)}?${pairs.join('&')}` : withoutQuery(url);
}

function nameOf(pair: string): string {
  return percentDecoded(pair.split('=', 1)[0]);
}

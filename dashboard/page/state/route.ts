import { Signal } from './signal.js';
import { recall } from './storage.js';

export interface Route {
  view: 'live' | 'edges' | 'replay';
  edge?: string;
}

export const route = new Signal<Route>({ view: 'live' });

export const edgeAddress = (name: string) => `#/edges?${new URLSearchParams({ name })}`;

/** Keeps the route in step with the address. A token there signs in, and is taken out of the address and the history. */
export function followAddress(signIn: (token: string | undefined) => void): void {
  const read = () => {
    const token = new URLSearchParams(location.hash.slice(1)).get('token') ?? undefined;
    if (token !== undefined) history.replaceState(null, '', location.pathname);
    const [, view, query] = /^#\/(edges|replay)(?:\?(.*))?$/.exec(location.hash) ?? [];
    route.set({ view: (view as Route['view']) ?? 'live', edge: new URLSearchParams(query).get('name') ?? undefined });
    return token;
  };
  addEventListener('hashchange', () => {
    const token = read();
    if (token !== undefined) signIn(token);
    scrollTo(0, 0);
  });
  signIn(read() ?? recall('sessionStorage', 'token'));
}

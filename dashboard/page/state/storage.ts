type Store = 'localStorage' | 'sessionStorage';

// A browser that blocks storage throws at the mere mention of it. The page then works, and forgets on reload.

export function recall(store: Store, key: string): string | undefined {
  try {
    return window[store].getItem(`roamcache.${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(store: Store, key: string, value: string | undefined): void {
  try {
    if (value === undefined) window[store].removeItem(`roamcache.${key}`);
    else window[store].setItem(`roamcache.${key}`, value);
  } catch {}
}

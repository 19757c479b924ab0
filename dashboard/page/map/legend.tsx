import type { EdgeState } from '../../messages.js';

const KEYS = {
  seamless: ['Seamless', 'M1 7h10M21 7a4 4 0 11-8 0 4 4 0 018 0'],
  cold: ['Cold', 'M1 7h2M7 7h2M14 3.5l7 7M21 3.5l-7 7'],
  idle: ['Not playing', 'M1 7h14M19 7a1.5 1.5 0 11-3 0 1.5 1.5 0 013 0'],
  push: ['Prefetch', 'M2 6h2v2H2zM10 6h2v2h-2zM18 6h2v2h-2z'],
  link: ['Learned link', 'M1 4h20M1 9.5h20M1 11h20'],
  ready: ['Edge and its clients', 'M14 7a3 3 0 11-6 0 3 3 0 016 0'],
  absent: ['No agent', 'M15 7a4 4 0 11-8 0 4 4 0 018 0'],
  congested: ['Congested', 'M11 3l5 8H6z'],
  offline: ['Offline', 'M5 1h12v12H5zM8.5 4.5l5 5M13.5 4.5l-5 5'],
};

/** Names a state only if some edge is in it. */
export function Legend({ states = ['ready'] }: { states?: EdgeState[] }) {
  const shown = new Set<string>(['seamless', 'cold', 'idle', 'push', 'link', ...states]);
  return (
    <ul class="legend" aria-label="Legend">
      {Object.entries(KEYS).map(
        ([key, [label, path]]) =>
          shown.has(key) && (
            <li key={key}>
              <svg class={`key-${key}`} viewBox="0 0 23 14" aria-hidden="true">
                {key === 'ready' && <circle cx="11" cy="7" r="7" />}
                <path d={path} />
              </svg>
              {label}
            </li>
          ),
      )}
    </ul>
  );
}

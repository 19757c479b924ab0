import type { ComponentChildren } from 'preact';
import type { EdgeState, Outcome } from '../../messages.js';
import { sentence } from '../format.js';
import { edgeAddress } from '../state/route.js';
import { Icon, type IconName } from './icon.js';

export const OUTCOMES: Record<Outcome, string> = { seamless: 'Seamless', cold: 'Cold', idle: 'Not playing' };

export const EDGE_STATES: Record<EdgeState, { label: string; icon: IconName }> = {
  offline: { label: 'Offline', icon: 'cold' },
  congested: { label: 'Congested', icon: 'warning' },
  ready: { label: 'Online', icon: 'seamless' },
  absent: { label: 'No agent', icon: 'idle' },
};

/** Its icon and words say what its colour says. */
export function Badge({ tone, icon, children }: { tone: string; icon: IconName; children: ComponentChildren }) {
  return (
    <span class={`badge ${tone}`}>
      <Icon name={icon} />
      {children}
    </span>
  );
}

export const OutcomeBadge = ({ outcome }: { outcome: Outcome }) => (
  <Badge tone={outcome} icon={outcome}>
    {OUTCOMES[outcome]}
  </Badge>
);

export const StateBadge = ({ state }: { state: EdgeState }) => (
  <Badge tone={state} icon={EDGE_STATES[state].icon}>
    {EDGE_STATES[state].label}
  </Badge>
);

export const EdgeLink = ({ name }: { name: string }) => (
  <a href={edgeAddress(name)} title={name}>
    <bdi>{name}</bdi>
  </a>
);

export function Card(props: { title: string; class?: string; tools?: ComponentChildren; children: ComponentChildren }) {
  return (
    <section class={`card ${props.class ?? ''}`} aria-label={props.title}>
      <header>
        <h2>{props.title}</h2>
        {props.tools}
      </header>
      {props.children}
    </section>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export const Problem = ({ cause }: { cause: string | undefined }) =>
  cause === undefined ? null : (
    <p class="problem" role="alert">
      <Icon name="warning" />
      {sentence(cause)}
    </p>
  );

/** The number always stands beside it in words. */
export const Bar = ({ share, tone = '' }: { share: number; tone?: string }) => (
  <span class={`bar ${tone}`} aria-hidden="true">
    <span style={{ width: `${100 * Math.min(1, share)}%` }} />
  </span>
);

export const Facts = ({
  facts,
  class: kind = 'facts',
}: {
  facts: Record<string, ComponentChildren>;
  class?: string;
}) => (
  <dl class={kind}>
    {Object.entries(facts).map(
      ([name, value]) =>
        value !== undefined && (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ),
    )}
  </dl>
);

export function Table({ columns, children }: { columns: string[]; children: ComponentChildren }) {
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {columns.map((name) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

export function Segments<Value extends string | number>(props: {
  label: string;
  choices: [Value, string][];
  value: Value;
  onChange(value: Value): void;
}) {
  return (
    <fieldset class="segments" aria-label={props.label}>
      {props.choices.map(([value, label]) => (
        <button key={value} type="button" aria-pressed={value === props.value} onClick={() => props.onChange(value)}>
          {label}
        </button>
      ))}
    </fieldset>
  );
}

import { useEffect, useRef } from 'preact/hooks';
import type { z } from 'zod';
import type { explainedSchema } from '../../../server/api/mobility-routes.js';
import { outcomeOf } from '../../messages.js';
import { bytes, clock, percent } from '../format.js';
import { Icon } from '../parts/icon.js';
import { Badge, Bar, Card, EdgeLink, Facts, OutcomeBadge, Problem } from '../parts/pieces.js';

export type Explained = z.infer<typeof explainedSchema>;

const DESTINATIONS = { ready: 'Online', congested: 'Congested', 'no-agent': 'No agent' };

function Predictions({ predictions, to, prefetchedTo, shadow }: Explained) {
  if (predictions.length === 0) return <p class="hint">Nothing: the model knew no way out of that edge.</p>;
  return (
    <ol class="ranking" aria-label="Predictions">
      {predictions.map(({ edge, probability }) => (
        <li key={edge}>
          <span class="name">
            <EdgeLink name={edge} />
            {edge === to && <b class="tag">went here</b>}
            {prefetchedTo.includes(edge) && (
              <Badge tone="push" icon="push">
                {shadow ? 'would prefetch' : 'prefetched'}
              </Badge>
            )}
          </span>
          <span>{probability < 0.001 ? 'under 0.1%' : percent(probability)}</span>
          <Bar share={probability} tone={edge === to ? 'accent' : ''} />
        </li>
      ))}
    </ol>
  );
}

function Account(handover: Explained) {
  const { time, client, from, to, seamless, reason, explanation, need, prefetchedTo, destination, url, shadow } =
    handover;
  const outcome = outcomeOf(seamless);
  const copies = prefetchedTo.map((edge, index) => [index > 0 && ', ', <EdgeLink key={edge} name={edge} />]);
  return (
    <>
      <p class="way">
        <EdgeLink name={from} /> → <EdgeLink name={to} />
      </p>
      <div class={`verdict ${outcome}`}>
        {reason !== 'unanswered' && <OutcomeBadge outcome={outcome} />}
        <p>{explanation}</p>
        {shadow && <p class="hint">Shadow mode: nothing was really pushed.</p>}
      </div>
      <h3>What was predicted</h3>
      <Predictions {...handover} />
      <h3>At that instant</h3>
      <Facts
        facts={{
          Time: clock(Date.parse(time) / 1000),
          Client: <code>{client}</code>,
          'Next segment': need ? `${bytes(need.bytes)}, ${need.realTime ? 'live' : 'on demand'}` : 'None',
          URL: url && <code>{url}</code>,
          [shadow ? 'Would prefetch to' : 'Prefetched to']: copies.length > 0 ? copies : 'No edge',
          'New edge': DESTINATIONS[destination],
        }}
      />
    </>
  );
}

export function Explanation({ data, error, onClose }: { data?: Explained; error?: string; onClose(): void }) {
  const back = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    back.current?.focus();
    const onKey = ({ key, target }: KeyboardEvent) =>
      key === 'Escape' && !(target as HTMLElement).closest('dialog') && onClose();
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  const tools = (
    <button type="button" ref={back} aria-keyshortcuts="Escape" onClick={onClose}>
      <Icon name="back" />
      All handovers
    </button>
  );
  return (
    <Card title="This handover" class="explanation" tools={tools}>
      <div class="body">
        <Problem cause={error} />
        {data && <Account {...data} />}
      </div>
    </Card>
  );
}

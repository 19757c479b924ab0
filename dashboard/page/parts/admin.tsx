import { useState } from 'preact/hooks';
import type { Purges } from '../../../server/purges.js';
import { counted, multiple } from '../format.js';
import { callApi } from '../state/api.js';
import { status, welcome } from '../state/connection.js';
import { useSignal } from '../state/signal.js';
import { Dialog } from './dialog.js';

interface OpenerProps {
  label: string;
  class?: string;
}

async function setBudget(fields: FormData): Promise<string> {
  const { budget } = await callApi<{ budget: number }>('budget', 'PUT', { budget: Number(fields.get('budget')) });
  return `The budget is now ${multiple(budget)}.`;
}

async function purge(fields: FormData): Promise<string> {
  const order = { [fields.has('prefix') ? 'prefix' : 'url']: String(fields.get('url')).trim() };
  const { purged, reached, pending } = await callApi<Awaited<ReturnType<Purges['purge']>>>('purges', 'POST', order);
  const later = pending.length > 0 ? ` ${counted(pending.length, 'edge')} will purge on reconnecting.` : '';
  return `Dropped ${counted(purged, 'stored response')} at ${counted(reached.length, 'edge')}.${later}`;
}

/** Nothing for a viewer, or for a strategy without a budget. */
export function BudgetButton(props: OpenerProps) {
  const [isOpen, setOpen] = useState(false);
  const budget = useSignal(status)?.statistics.budget;
  if (welcome.value?.role !== 'admin' || budget === undefined) return null;
  return (
    <>
      <button type="button" class={props.class} aria-label="Change the budget" onClick={() => setOpen(true)}>
        {props.label}
      </button>
      {isOpen && (
        <Dialog title="Prefetch budget" action="Set budget" submit={setBudget} onClose={() => setOpen(false)}>
          <label>
            Prefetched bytes for each byte delivered
            <input name="budget" type="number" min="0" max="100" step="any" required placeholder={String(budget)} />
          </label>
          <p class="hint">
            It is {multiple(budget)} now. A new budget holds for the whole site, at once and across restarts. 0 stops
            prefetch.
          </p>
        </Dialog>
      )}
    </>
  );
}

/** Nothing for a viewer. */
export function PurgeButton({ url, ...props }: OpenerProps & { url?: string }) {
  const [isOpen, setOpen] = useState(false);
  if (welcome.value?.role !== 'admin') return null;
  return (
    <>
      <button type="button" class={props.class} onClick={() => setOpen(true)}>
        {props.label}
      </button>
      {isOpen && (
        <Dialog title="Purge from every edge" action="Purge" submit={purge} onClose={() => setOpen(false)}>
          <label>
            URL or path
            <input name="url" required defaultValue={url} placeholder="/lectures/week-3/" />
          </label>
          <label class="check">
            <input name="prefix" type="checkbox" />
            Everything that begins with it
          </label>
          <p class="hint">
            The next request for it goes to the origin. An edge that is offline purges when it returns.
          </p>
        </Dialog>
      )}
    </>
  );
}

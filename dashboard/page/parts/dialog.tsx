import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../common/errors.js';
import { Problem } from './pieces.js';

export interface DialogProps {
  title: string;
  action: string;
  /** Gives what came of it, in words. */
  submit(fields: FormData): Promise<string>;
  onClose(): void;
  children: ComponentChildren;
}

/** A form that asks before it acts, and then says what happened. */
export function Dialog({ title, action, submit, onClose, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState<{ isBusy?: boolean; result?: string; error?: string }>({});
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const onSubmit = (event: SubmitEvent) => {
    event.preventDefault();
    setState({ isBusy: true });
    submit(new FormData(event.target as HTMLFormElement)).then(
      (result) => setState({ result }),
      (error) => setState({ error: messageOf(error) }),
    );
  };
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={title}>
      <form class="form" onSubmit={onSubmit}>
        <h2>{title}</h2>
        {state.result ? <p role="status">{state.result}</p> : children}
        <Problem cause={state.error} />
        <div class="buttons">
          <button type="button" onClick={() => dialog.current?.close()}>
            {state.result ? 'Close' : 'Cancel'}
          </button>
          {!state.result && (
            <button type="submit" class="primary" disabled={state.isBusy}>
              {action}
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}

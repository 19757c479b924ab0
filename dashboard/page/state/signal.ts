import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that can be watched, so that an update redraws only what shows it. */
export class Signal<Value> {
  private readonly listeners = new Set<(value: Value) => void>();

  constructor(public value: Value) {}

  set(value: Value): void {
    this.value = value;
    for (const listener of this.listeners) listener(value);
  }

  /** Gives the step that stops the watching. */
  watch(listener: (value: Value) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export function useSignal<Value>(signal: Signal<Value>): Value {
  const [, redraw] = useState({});
  useLayoutEffect(() => signal.watch(() => redraw({})), [signal]);
  return signal.value;
}

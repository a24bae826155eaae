// In band, Jest copies each test's start and result out of the sandbox descriptor by descriptor, which takes
// longer than three fixtures do. Most of these events hold only text and numbers, and can take a shorter way.
import { copyIfFlat } from './flat-copy';

export type Send = (event: string, payload: unknown[]) => void;
export type Listener = (payload: unknown[]) => unknown;

export const CASE_EVENTS = new Set(['test-case-start', 'test-case-result']);

/** A worker has a copy of the run, and so finds nothing here. */
const listenersOf = new WeakMap<object, Set<{ event: string; listener: Listener }>>();

/** Returns how to stop listening. */
export function listenInBand(run: object, event: string, listener: Listener): () => void {
  const listeners = listenersOf.get(run) ?? new Set();
  const entry = { event, listener };
  listenersOf.set(run, listeners.add(entry));
  return () => listeners.delete(entry);
}

export function withShortCut(run: object, send: Send): Send {
  const listeners = listenersOf.get(run);
  if (!listeners) return send;
  return (event, payload) => {
    const copy = CASE_EVENTS.has(event) && copyIfFlat(payload[1] as object);
    if (!copy) return send(event, payload);
    for (const each of listeners) if (each.event === event) each.listener([payload[0], copy]);
  };
}

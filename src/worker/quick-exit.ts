// Once nothing is left to do, Node frees each sandbox before it exits. Jest waits for that, and on a busy machine
// takes the time for a leak.
import { isMainThread } from 'node:worker_threads';

/** Those of Jest and SWC, which have nothing to clean up. */
const PLAIN_ADDON = /[\\/](?:@unrs[\\/]resolver-binding|@parcel[\\/]watcher|@swc[\\/]core)[-\\/]/;

let isListening = false;
let isWanted = false;

/** `process.exit` skips an addon's clean-up, such as that of a database which is still open. */
const hasOtherAddons = (): boolean =>
  Object.keys(require.cache).some((file) => file.endsWith('.node') && !PLAIN_ADDON.test(file));

function onIdle(): void {
  if (process.listenerCount('beforeExit') === 1 && (isWanted || !hasOtherAddons())) process.exit();
}

/** Has a worker exit as soon as it is idle. `despiteAddons` is for one whose fixtures have done the cleaning up. */
export function exitWhenIdle({ despiteAddons = false } = {}): void {
  isWanted ||= despiteAddons;
  // First, so that a listener which is there only `once` is still counted.
  if (isMainThread && !isListening) process.prependListener('beforeExit', onIdle);
  isListening = true;
}

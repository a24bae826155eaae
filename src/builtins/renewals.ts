// A `worker` fixture is set up once, but each file that uses it must find its patches as if they had just been made.
import type { Instance } from '../container/instance';

const renewals = new WeakMap<object, () => void>();

export function setRenewal(request: object, renew: () => void): void {
  renewals.set(request, renew);
}

/** Renews the patches of an instance after those of its dependencies, unless it is among `done`. */
export function renewPatches(instance: Instance, done: Set<Instance>): void {
  if (done.has(instance)) return;
  done.add(instance);
  for (const parent of instance.parents) renewPatches(parent, done);
  if (instance.hasRequest) renewals.get(instance.request)?.();
}

// What keeps the built-in fixtures working beside `jest.spyOn`.
import type { Sandbox } from './sandbox';

export function isMock(value: unknown): boolean {
  return typeof value === 'function' && '_isMockFunction' in value;
}

/** Jest restores spies in the order of their making, so restoring this last one comes after all that are there. */
export function afterRestoreAllMocks(sandbox: Sandbox, listener: () => void): void {
  const set = (target: object, key: PropertyKey, value: unknown): boolean => {
    if (!isMock(value)) listener();
    return Reflect.set(target, key, value);
  };
  sandbox.jest().spyOn?.(new Proxy({ method(): void {} }, { set }), 'method');
}

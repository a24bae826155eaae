// Angular's `fakeAsync` and `waitForAsync` hide the names of the body that they wrap. Both look their
// implementation up on `Zone` at each call, which is the one place where the body can still be seen.
import { readSignature, type UserFunction } from '../definitions/signature';
import { WrappedBody } from './wrapped-body';

type Wrap = (body: unknown, ...rest: unknown[]) => object;
type Members = Record<string, unknown>;

const watched = new WeakSet<object>();
const bodies = new WeakMap<object, WrappedBody>();

/** The body inside a function that zone.js has made, if it names fixtures. */
export const bodyInZone = (wrapper: object): WrappedBody | undefined => bodies.get(wrapper);

function watchMember(owner: Members | undefined, key: string): void {
  const wrap = owner?.[key];
  if (!owner || typeof wrap !== 'function' || watched.has(wrap)) return;
  const watching = new Proxy(wrap as Wrap, {
    apply(target, self: unknown, args: Parameters<Wrap>): object {
      const [body, ...rest] = args;
      const signature = typeof body === 'function' ? readSignature(body as UserFunction) : undefined;
      if (signature?.kind !== 'names') return target.apply(self, args);
      const wrapped = new WrappedBody(body as UserFunction, signature);
      const wrapper = target.call(self, wrapped.standIn, ...rest);
      bodies.set(wrapper, wrapped);
      return wrapper;
    },
  });
  watched.add(watching);
  Reflect.set(owner, key, watching);
}

/** Does nothing unless a setup file has loaded zone.js's testing bundle. */
export function watchZone(global: object): void {
  const zone = Reflect.get(global, 'Zone') as (Members & { __symbol__?(name: string): string }) | undefined;
  if (typeof zone?.__symbol__ !== 'function') return;
  watchMember(zone[zone.__symbol__('fakeAsyncTest')] as Members | undefined, 'fakeAsync');
  watchMember(zone, zone.__symbol__('asyncTest'));
}

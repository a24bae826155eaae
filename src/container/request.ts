import { ContextManager, disposerOf } from '../definitions/context-manager';
import { type Dependency, type ScopeName, toDependency } from '../definitions/fixture';
import { put } from '../definitions/plain-data';
import { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import { isThenable, perform, type Work } from '../definitions/work';
import { copyDefaults } from './copy-data';
import type { InstanceSpec, Realm } from './instance-spec';

/** The instance behind a `request`. */
interface RequestTarget {
  readonly spec: InstanceSpec;
  readonly scope: { readonly realm: Realm; readonly node: object };
  readonly signal: AbortSignal;
  defer(teardown: () => unknown): void;
  adopt(resource: unknown): boolean;
  note(value: unknown): unknown;
  provide(value: unknown): Promise<void>;
  get(dependency: Dependency): Work<unknown>;
}

/** The `request` that users see. Its methods are bound, so it can be destructured. */
export class Request {
  readonly #instance: RequestTarget;
  #options: Record<string, unknown> | undefined;

  constructor(instance: RequestTarget) {
    this.#instance = instance;
  }

  get fixtureName(): string | undefined {
    return this.#instance.spec.name || undefined;
  }

  get scope(): ScopeName {
    return this.#instance.spec.definition.scope;
  }

  get param(): unknown {
    return this.#instance.spec.param?.valueIn(this.#instance.scope.realm);
  }

  get options(): Record<string, unknown> {
    if (!this.#options) {
      const { spec, scope } = this.#instance;
      this.#options = new scope.realm.Object() as Record<string, unknown>;
      const merged = {
        ...copyDefaults(spec.definition.defaults),
        ...(spec.options?.valueIn(scope.realm) as object | undefined),
      };
      for (const [key, value] of Object.entries(merged)) put(this.#options, key, value);
    }
    return this.#options;
  }

  get signal(): AbortSignal {
    return this.#instance.signal;
  }

  get node(): object {
    return this.#instance.scope.node;
  }

  readonly defer = (teardown: unknown): void => {
    if (typeof teardown !== 'function') {
      throw new UsageError(
        `request.defer() takes the function to call at teardown, but got ${show(teardown)}.`,
      );
    }
    this.#instance.defer(teardown as () => unknown);
  };

  readonly enter = async (given: unknown): Promise<unknown> => {
    const site = Site.here();
    const resource = isThenable(given) && !disposerOf(given) ? await given : given;
    if (resource instanceof ContextManager) {
      const entered = await resource.enter();
      this.#instance.adopt(entered);
      return this.#instance.note(entered.value);
    }
    if (this.#instance.adopt(resource)) return resource;
    throw new UsageError(
      `request.enter() takes a context manager or a disposable, but got ${show(resource)}. ` +
        'Call a contextManager to get one, as in request.enter(tempFolder()), or use request.defer.',
      site,
    );
  };

  readonly provide = (value: unknown): Promise<void> => this.#instance.provide(value);

  readonly get = async (nameOrHandle: unknown): Promise<unknown> => {
    const dependency = toDependency(nameOrHandle);
    if (!dependency)
      throw new UsageError(`request.get() takes a fixture's name or handle, but got ${show(nameOrHandle)}.`);
    if (dependency.name === 'request') return this;
    const site = Site.here();
    // Each set-up starts on an empty stack, however long the chain of those that wait for it.
    await Promise.resolve();
    return await perform(this.#instance.get({ ...dependency, site }));
  };
}

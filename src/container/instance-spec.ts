import type { Definition, Dependency } from '../definitions/fixture';
import type { Work } from '../definitions/work';

/** The constructors of the sandbox that a value is for, so that `instanceof` and `toStrictEqual` hold there. */
export type Realm = Pick<
  typeof globalThis,
  | 'Object'
  | 'Array'
  | 'Map'
  | 'Set'
  | 'Date'
  | 'RegExp'
  | 'Error'
  | 'Promise'
  | 'AbortController'
  | 'globalThis'
>;

/** A value that is ready: a fixture's or a parameter's. */
export interface ReadyValue {
  /** Equal for two values that may share a dependant. */
  readonly key: string;
  /** The instances that must outlive whatever is built from it. */
  readonly sources: readonly LiveValue[];
  /** What it has asked for through `request.get`. */
  readonly reads?: readonly Read[] | undefined;
  valueIn(realm: Realm): unknown;
}

/** The value of an instance, which has a set-up and a teardown. */
export interface LiveValue extends ReadyValue {
  readonly spec: InstanceSpec;
  readonly isSettingUp: boolean;
  /** Whether its teardown has begun or ended. Its dependants go down first. */
  readonly isGoing: boolean;
  /** Whether its own teardowns have begun, so that its value is of no more use. */
  readonly isDown: boolean;
  reads: Read[] | undefined;
}

/** One `request.get`, whether it gave a value or threw. */
export interface Read {
  readonly dependency: Dependency;
  /** Whether it came after the asker's set-up. */
  readonly isLate: boolean;
  readonly key: string;
  /** The value of each of the look-up's steps, as far as they were set up. */
  values: readonly (ReadyValue | undefined)[];
}

export class DataValue implements ReadyValue {
  #key: string | undefined;

  constructor(
    private readonly value: unknown,
    private readonly findKey: () => string,
    readonly sources: readonly LiveValue[] = [],
  ) {}

  get key(): string {
    return (this.#key ??= this.findKey());
  }

  valueIn(): unknown {
    return this.value;
  }
}

/** Everything that goes into one instance of a fixture. */
export interface InstanceSpec {
  readonly name: string;
  readonly definition: Definition;
  readonly inputs: ReadonlyMap<string, ReadyValue>;
  readonly param: ReadyValue | undefined;
  /** The id of the parameter's row, and its index if that is one of the definition's own `params`. */
  readonly row?: { readonly id: string; readonly index: number | undefined } | undefined;
  /** The options that differ from the defaults. */
  readonly options: ReadyValue | undefined;
  readonly timeout: number;
  /** Whether a set-up that failed earlier is to be tried again. */
  readonly retry: boolean;
  /** For a `worker` or `session` fixture that a file asked for: the name under which the runner knows its users. */
  readonly variant?: string | undefined;
  /** `request.get`. */
  get(dependency: Dependency, asker: LiveValue): Work<ReadyValue>;
  /** Whether the requester would read at run time what an instance with the same key has read. */
  suits?(instance: LiveValue): boolean;
  /** The fixtures whose teardowns have led to this set-up, if any have. */
  readonly forTeardownOf?: readonly Definition[] | undefined;
  /** Stands in for the definition's function, where the real instance is elsewhere or is not to be made. */
  readonly standIn?: (() => Work<(realm: Realm) => unknown>) | undefined;
}

/** Two specs of one definition may share an instance only if their keys are equal. */
export function keyOf({ inputs, param, options }: InstanceSpec): string {
  let key = `${param?.key ?? ''}|${options?.key ?? ''}`;
  for (const [name, input] of inputs) key += `|${name}=${input.key}`;
  return key;
}

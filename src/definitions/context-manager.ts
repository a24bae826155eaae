import { isObject } from './plain-data';
import { Site } from './site';
import { show, UsageError } from './usage-error';
import { perform, wait, type Work } from './work';

type AnyGenerator = Generator<unknown, unknown> | AsyncGenerator<unknown, unknown>;

// Where the runtime lacks these symbols, Babel and SWC fall back on registered ones.
const DISPOSERS = [
  Symbol.asyncDispose,
  Symbol.for('Symbol.asyncDispose'),
  Symbol.dispose,
  Symbol.for('Symbol.dispose'),
];

export function disposerOf(value: unknown): (() => unknown) | undefined {
  if (!isObject(value)) return undefined;
  for (const key of DISPOSERS) {
    const dispose: unknown = Reflect.get(value, key);
    if (typeof dispose === 'function') return () => dispose.call(value) as unknown;
  }
  return undefined;
}

/** By shape, since a generator that was compiled for an old target is an ordinary object. */
export function isGenerator(value: unknown): value is AnyGenerator {
  if (typeof value !== 'object' || value === null) return false;
  if (!(Symbol.iterator in value || Symbol.asyncIterator in value)) return false;
  const { next, throw: raise, return: end } = value as Partial<AnyGenerator>;
  return typeof next === 'function' && typeof raise === 'function' && typeof end === 'function';
}

/** Runs a generator to its `yield`. The value is boxed, so that a thenable arrives as it is. */
export function* openGenerator(
  generator: AnyGenerator,
  subject: string,
  site: Site,
): Work<{ value: unknown }> {
  const step = yield* wait(generator.next());
  if (!step.done) return step;
  throw new UsageError(
    `${subject} (${String(site)}) ended without a yield. Yield its value exactly once.`,
    site,
  );
}

export function* closeGenerator(generator: AnyGenerator, subject: string, site: Site): Work {
  if ((yield* wait(generator.next())).done) return;
  yield* wait(generator.return(undefined));
  throw new UsageError(
    `${subject} (${String(site)}) yielded twice. Yield exactly once; for several values, use params.`,
    site,
  );
}

export interface Entered extends AsyncDisposable {
  readonly value: unknown;
}

/** A value that `await using` can close. */
export function entered(value: unknown, close: () => unknown): Entered {
  let closing: Promise<void> | undefined;
  const dispose = (): Promise<void> =>
    (closing ??= Promise.resolve()
      .then(close)
      .then(() => undefined));
  return { value, [Symbol.asyncDispose]: dispose };
}

/** One error that shows several: Jest 29 prints nothing of an AggregateError's members. */
export function combine(errors: readonly unknown[]): unknown {
  if (errors.length === 1) return errors[0];
  const texts = errors.map((error) => (error as Error | undefined)?.stack ?? show(error));
  const summary = texts.map((text) => text.replace(/\n\s+at [^]*/, '')).join('\n\n');
  return new AggregateError(errors, `${errors.length} errors occurred:\n\n${summary}`);
}

export class ContextManager {
  constructor(
    private readonly start: () => unknown,
    private readonly site: Site,
  ) {}

  async enter(): Promise<Entered> {
    const generator = this.start();
    if (!isGenerator(generator)) {
      throw new UsageError(
        'contextManager() takes a generator function: write function* and yield once.',
        this.site,
      );
    }
    const { value } = await perform(openGenerator(generator, 'A context manager', this.site));
    return entered(value, () => perform(closeGenerator(generator, 'A context manager', this.site)));
  }

  async run(body: (value: unknown) => unknown): Promise<unknown> {
    const context = await this.enter();
    const errors: unknown[] = [];
    let result: unknown;
    try {
      result = await body(context.value);
    } catch (error) {
      errors.push(error);
    }
    try {
      await context[Symbol.asyncDispose]();
    } catch (error) {
      errors.push(error);
    }
    if (errors.length > 0) throw combine(errors);
    return result;
  }
}

export function contextManager(fn: unknown): (...args: unknown[]) => ContextManager {
  const site = Site.here();
  if (typeof fn !== 'function') {
    throw new UsageError(`contextManager() takes a generator function, but got ${show(fn)}.`, site);
  }
  return (...args) => new ContextManager(() => (fn as (...given: unknown[]) => unknown)(...args), site);
}

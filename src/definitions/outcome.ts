import { isGenerator } from './context-manager';
import { unknownKey } from './nearest';
import { isObject, isPlainObject } from './plain-data';
import { runningCode, runStep, type Step } from './running-code';
import { Site } from './site';
import { show, showAll, UsageError } from './usage-error';
import { isThenable } from './work';

/** Thrown by `skip()` and `xfail()` to end a test. Its message shows only where nothing can honour it. */
export class EarlyEnd extends Error {
  constructor(
    readonly kind: 'skip' | 'xfail',
    readonly reason: string,
  ) {
    super(
      `${kind}(${show(reason)}) ends a test from its set-up or its body, and cannot do so from here. ` +
        `Call it earlier, or use mark.${kind}.`,
    );
    this.stack = [`Error: ${this.message}`, ...Site.here().frames].join('\n');
  }
}

export interface Expectation {
  readonly reason: string;
  readonly raises: unknown;
  readonly strict: boolean;
}

function prototypesOf(value: object): object[] {
  const chain: object[] = [];
  for (let link: unknown = value; (link = Object.getPrototypeOf(link));) chain.push(link);
  return chain;
}

function isInstance(error: unknown, type: { name: string; prototype: object }): boolean {
  if (!isObject(error)) return false;
  const chain = prototypesOf(error);
  if (chain.includes(type.prototype)) return true;
  // `instanceof` fails for errors from Node's own modules and from other sandboxes. There names must do.
  if (chain.at(-1) === prototypesOf(type.prototype).at(-1)) return false;
  return (error as Error).name === type.name || chain.some((link) => link.constructor.name === type.name);
}

/** Whether an error is of the class, or one of the classes, in an xfail's `raises`. */
export function isExpected(error: unknown, raises: unknown): boolean {
  if (error instanceof UsageError) return false;
  return raises === undefined || [raises].flat().some((type) => isInstance(error, type as typeof Error));
}

export function raisesProblem(raises: unknown): string | undefined {
  const isClass = (type: unknown): boolean => typeof type === 'function' && isObject(type.prototype);
  if (raises === undefined || [raises].flat().every(isClass)) return undefined;
  return `raises must be an error class or an array of them, but is ${show(raises)}.`;
}

export function unexpectedPass(reason: string, site?: Site): Error {
  const message =
    `Expected a failure${reason ? ` (${reason})` : ''}, but it passed, and the xfail is strict. ` +
    'Remove the xfail if the fault is fixed.';
  const stack = [`Error: ${message}`, ...(site ?? Site.here()).frames].join('\n');
  return Object.assign(new Error(message), { stack });
}

export interface OutcomeHost {
  /** False while files are still being loaded. */
  readonly running: boolean;
  readonly xfailStrict: boolean;
  noteUnexpectedPass(reason: string, site: Site): void;
}

export function createOutcomes(host: OutcomeHost): { skip: object; xfail: object } {
  const end = (kind: 'skip' | 'xfail', reason = ''): never => {
    if (host.running) throw new EarlyEnd(kind, reason);
    throw new UsageError(
      `${kind}() works while a test or fixture runs. For a whole file or describe, write mark.all(mark.${kind}).`,
    );
  };

  /** `skip(reason)`, or `skip(condition, reason)`. */
  const ender =
    (kind: 'skip' | 'xfail') =>
    (...args: unknown[]): void => {
      const [first, second] = args;
      // As in `skip(process.env.CI, reason)`: with a reason after it, any value is a condition.
      const hasCondition = typeof first === 'boolean' || args.length > 1;
      const reason = hasCondition ? second : first;
      if (hasCondition && (typeof first === 'function' || isThenable(first))) {
        throw new UsageError(
          `The condition of ${kind}() is a ${isThenable(first) ? 'promise' : 'function'}, which is always true. Give its result.`,
        );
      }
      if (args.length > 2 || (hasCondition && reason !== undefined && typeof reason !== 'string'))
        throw new UsageError(
          `${kind}(${showAll(args)}) is not valid. Write ${kind}(reason) or ${kind}(condition, reason).`,
        );
      if (hasCondition && !first) return;
      end(kind, typeof reason === 'string' || reason === undefined ? reason : show(reason));
    };

  function within(fn: unknown, options: unknown = {}): unknown {
    let problem: string | undefined;
    if (typeof fn !== 'function')
      problem = `xfail.within() takes the step as a function, but got ${show(fn)}.`;
    else if (!isPlainObject(options))
      problem = `xfail.within() takes { reason, raises, strict } after the step, but got ${show(options)}.`;
    else
      problem =
        unknownKey(options, ['reason', 'raises', 'strict'], 'xfail.within() option') ??
        raisesProblem(options.raises);
    if (problem) throw new UsageError(problem);
    const { reason = '', raises, strict = host.xfailStrict } = options as Partial<Expectation>;
    const site = Site.here();
    const step: Step = { name: runningCode()?.step?.name ?? '', expectsFailure: true, heldBack: [] };
    const failed = (error: unknown): never => {
      step.hasEnded = true;
      const isEnd = error instanceof EarlyEnd;
      for (const each of isEnd ? step.heldBack : [error, ...step.heldBack])
        if (!isExpected(each, raises)) throw each;
      if (isEnd) throw error;
      return end('xfail', reason);
    };
    const passed = (value: unknown): unknown => {
      if (step.heldBack.length > 0) return failed(step.heldBack[0]);
      step.hasEnded = true;
      if (strict) throw unexpectedPass(reason, site);
      host.noteUnexpectedPass(reason, site);
      return value;
    };
    let result: unknown;
    try {
      result = runStep(step, fn as () => unknown);
    } catch (error) {
      return failed(error);
    }
    if (isGenerator(result))
      throw new UsageError(
        'The step of xfail.within() cannot be a generator, which would never run. Make it async.',
      );
    return isThenable(result) ? result.then(passed, failed) : passed(result);
  }

  return { skip: ender('skip'), xfail: Object.assign(ender('xfail'), { within }) };
}

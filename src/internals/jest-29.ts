// All that serves only Jest 29, and can go with it.
import fs from 'node:fs';
import path from 'node:path';
import type { Script } from 'node:vm';
import type { Circus } from '@jest/types';
import { limited, LONGEST_TIMER } from '../container/time-limit';
import { perform, type Work } from '../definitions/work';
import type { Attempt } from '../lifecycle/attempt';
import type { Case } from '../planning/case';
import type { Compile, ModuleCompiler, ModuleFunction } from './compiler-types';
import { type Handler, inTurn } from './handlers';
import { jestVersion, resolveFromJest } from './installed';
import { type Callee, callToEnd, timeoutMessage } from './invoke';
import type { Runtime } from './jest-types';

type Entry = Circus.TestEntry;
type Members = Record<string, unknown>;

export const isJest29 = (): boolean => Number.parseInt(jestVersion()) < 30;

/** A `filter` gives objects, where Jest 30 takes paths. */
export const asFiltered = (tests: readonly string[]): { test: string }[] => tests.map((test) => ({ test }));

/** The module of jest-cli that has `buildArgv`, which the package does not export. */
export function loadCliModule(): unknown {
  const file = path.join(path.dirname(resolveFromJest('jest-cli')), 'run.js');
  return fs.existsSync(file) ? require(file) : undefined;
}

/** Jest 29 compiles a script, and runs it itself. */
export function scriptCompiler(
  runtime: Members,
  transforms: Map<string, { wrapperLength?: number }>,
  skipJestObject: ModuleCompiler['skipJestObject'],
): ModuleCompiler {
  const wrap = (runtime.wrapCodeInModuleWrapper as (code: string) => string).bind(runtime);
  const empty = wrap('');
  return {
    // Jest's own modules get no offset, and a user may load one of them too.
    signature: (file) => (transforms.has(file) ? empty : `${empty} `),
    compile: (runtime.createScriptFromCode as Compile).bind(runtime),
    wrap: (code, filename) => [
      wrap(code),
      { filename, columnOffset: transforms.get(filename)?.wrapperLength },
    ],
    instantiate: (script) => script,
    functionOf: (script, context) =>
      Object.values((script as Script).runInContext(context) as Members)[0] as ModuleFunction,
    replace: (compile) => (runtime.createScriptFromCode = compile),
    skipJestObject,
  };
}

/** Jest 29 keeps its list to itself, so later handlers go into another one, which its last handler serves. */
export function divertHandlers(runtime: Runtime, build: string): Handler[] {
  const state = runtime.requireInternalModule(path.join(build, 'state.js')) as Members;
  const handlers: Handler[] = [];
  (state.addEventHandler as (handler: Handler) => void)(inTurn(handlers));
  state.addEventHandler = (handler: Handler): void => void Array.prototype.push.call(handlers, handler);
  return handlers;
}

/** The steps of an attempt, which later versions of Jest let the events take. */
interface AheadRun {
  readonly attempt: Attempt;
  readonly entry: Entry;
  setUp(): Work;
  body(fn: Entry['fn']): Callee;
  absorbMismatches(kind: 'excusable'): void;
  settleBody(): Work;
  closeFixtures(): Work;
}

interface Ahead<Run> {
  readonly run: Run;
  readonly fn: Entry['fn'];
  readonly timeout: number | undefined;
  done?: Promise<void>;
}

/**
 * Jest 29 calls the function of a concurrent test as the file starts, long before the test's events. There the
 * function must do the whole attempt, and its errors reach Jest when the events come.
 */
export class AheadTests<Run extends AheadRun> {
  readonly #byEntry = new Map<Entry, Ahead<Run>>();

  constructor(private readonly context: { onBody(of: Case): void }) {}

  attemptOf(entry: Entry): Run | undefined {
    return this.#byEntry.get(entry)?.run;
  }

  add(run: Run, limit: number): void {
    const { entry } = run;
    const ahead: Ahead<Run> = { run, fn: entry.fn, timeout: entry.timeout };
    this.#byEntry.set(entry, ahead);
    entry.timeout = LONGEST_TIMER;
    entry.fn = (): Promise<void> => (ahead.done = this.#runWhole(ahead, limit));
  }

  /** At `test_done`. A retry comes with its events in order. */
  *finish(entry: Entry): Work {
    const ahead = this.#byEntry.get(entry);
    if (!ahead) return;
    // If a `beforeAll` failed, Jest has not waited for the function.
    if (ahead.done) yield ahead.done.catch(() => undefined);
    Object.assign(entry, { fn: ahead.fn, timeout: ahead.timeout });
    this.#byEntry.delete(entry);
  }

  async #runWhole({ run, fn }: Ahead<Run>, limit: number): Promise<void> {
    const { attempt, entry } = run;
    let hasThrown = false;
    await perform(run.setUp());
    if (attempt.faults.length === 0) {
      this.context.onBody(attempt.of);
      const body = run.body(fn);
      const expire = (): never => {
        const error = new Error(timeoutMessage(limit, false, body.takesDone));
        error.stack = [`Error: ${error.message}`, ...attempt.of.test.site.frames].join('\n');
        attempt.abort(error);
        throw error;
      };
      try {
        await limited(callToEnd(body, undefined), limit, expire);
      } catch (error) {
        hasThrown = true;
        if (!entry.failing && !attempt.faults.some((fault) => Object.is(fault.error, error)))
          attempt.fail(error, 'excusable');
      }
    }
    run.absorbMismatches('excusable');
    await perform(run.settleBody());
    await perform(run.closeFixtures());
    // For `test.failing`, an error keeps Jest from adding that the test passed.
    if (entry.failing && (hasThrown || attempt.faults.some(({ kind }) => kind === 'excusable')))
      throw new Error('failing');
  }
}

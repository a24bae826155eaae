import { stripVTControlCharacters } from 'node:util';
import type { Instance } from '../container/instance';
import { Lease, type Requester, type Limits, type InstanceStore } from '../container/lease';
import type { InstanceSpec, Realm } from '../container/instance-spec';
import { LateWork, Scope, type Surroundings } from '../container/scope';
import { isShared } from '../definitions/fixture';
import type { Lock } from '../definitions/lock';
import { shortPath, Site } from '../definitions/site';
import { wait, type Work } from '../definitions/work';
import type { Case } from '../planning/case';
import type { FixtureStep } from '../planning/graph';
import type { Level } from '../planning/level';
import type { MarkSet } from '../planning/mark-set';
import { Planner } from '../planning/planner';
import { NO_RUNNING_RULES, readRunningRules, type RunningRules } from '../planning/running-marks';
import { mayMatchMarks } from '../planning/selection';
import { Attempt, type AttemptLimits } from './attempt';
import { callHook } from './call-hook';
import { callRows } from './call-rows';
import { epochNow, History } from './history';
import { IncrementalBlocks } from './incremental';
import type { Registry } from './registry';
import { Results } from './results';
import type { Settings } from './settings';
import type { SuiteHost } from './host';
import { judge, type Verdict } from './verdict';
import { placeView, type Result, TestView } from './views';

interface Open {
  tearDown(): Work;
  abort(reason: Error): void;
}

/** The fixtures of one test file while it is collected and run. */
export class Suite implements InstanceStore {
  readonly planner: Planner;
  readonly results = new Results();
  readonly history: History;
  readonly incremental = new IncrementalBlocks();
  /** What ends a case, as found before its block's `beforeAll`, which was left out for it. */
  readonly earlyEnds = new Map<Case, { readonly error: unknown }>();
  readonly surroundings: Surroundings;
  readonly realm: Realm;
  readonly path: string;
  /** Whether anything has asked for a fixture. */
  hasFixtures = false;
  /** The file's marks as far as they are known, while fixtures are up and the file has yet to load. */
  marksSoFar: MarkSet | undefined;
  readonly #scopes = new Map<Level, Scope>();
  readonly #closing = new Set<Level>();
  /** Scopes that their users close: those of tests, rows functions and `openFixture`. */
  readonly #open = new Set<Open>();
  #interruptedTo: ((error: unknown) => void) | undefined;

  constructor(
    readonly host: SuiteHost,
    readonly registry: Registry,
    readonly file: Level,
    readonly settings: Settings,
  ) {
    this.path = file.title;
    this.realm = host.realm;
    this.history = new History(settings.flags.startedAt ?? 0);
    this.surroundings = {
      realm: host.realm,
      observer: host.observer,
      times: host.keepsHistory ? this.history.fixtures : undefined,
      lateWork: new LateWork((text) => host.note({ kind: 'warning', text })),
    };
    const { marks, usefixtures, nofixtures } = settings;
    this.planner = new Planner({
      rules: registry.rules,
      usefixtures,
      nofixtures,
      isDefined: (name) => registry.isDefined(name) || file.candidates(name).length > 0,
      maySelect: ({ closest }) => !marks || mayMatchMarks(marks.expression, closest),
      callRows: (axis, context) => callRows(this, axis, context),
    });
  }

  get isInterrupted(): boolean {
    return this.#interruptedTo !== undefined;
  }

  report(error: unknown): void {
    if (this.#interruptedTo) this.#interruptedTo(error);
    else this.host.report(error);
  }

  // ---- Scopes

  lease(scope: Scope, requester: Requester, limits: Limits, store: InstanceStore = this): Lease {
    this.hasFixtures = true;
    this.host.willSetUp(limits.timeout);
    const { site, timeout, retry, checkLate } = limits;
    const wideTimeout = this.host.defaultTimeout;
    return new Lease(store, scope, requester, { site, timeout, wideTimeout, retry, checkLate });
  }

  obtain({ definition, block }: FixtureStep, spec: InstanceSpec): Work<Instance> | undefined {
    if (this.isInterrupted) throw new Error('The run was stopped.');
    if (isShared(definition)) return this.host.share(spec);
    const level = definition.scope === 'describe' ? block : this.file;
    return level && this.scopeOf(level).obtain(spec);
  }

  scopeOf(level: Level): Scope {
    let scope = this.#scopes.get(level);
    if (!scope) {
      const title = level === this.file ? shortPath(this.path) : level.title;
      const place = { title, name: level.prefix.trimEnd() || title, path: this.path };
      const result = (): Result | undefined =>
        this.#closing.has(level) ? this.publicResult(this.results.of(level)) : undefined;
      const viewWith = (marks: MarkSet): object => placeView(place, marks, this.realm, result, level);
      let view: object | undefined;
      const node = (): object =>
        this.marksSoFar
          ? viewWith(this.marksSoFar)
          : (view ??= viewWith(this.planner.marksOf(level, Site.builtIn)));
      scope = new Scope(this.surroundings, {
        get node(): object {
          return node();
        },
        report: (error) => this.report(error),
        enter: this.host.enter,
      });
      this.#scopes.set(level, scope);
    }
    return scope;
  }

  /** Ends a block's scope. It opens again if the block is run again. */
  *leave(level: Level, isFinal = false): Work {
    const scope = this.#scopes.get(level);
    if (!scope) return;
    this.#closing.add(level);
    yield* isFinal ? scope.close() : scope.closeIdle();
    this.#closing.delete(level);
  }

  /** Sees that something is torn down when the file ends at the latest. Returns how to call that off. */
  guard(open: Open): () => void {
    this.#open.add(open);
    return () => this.#open.delete(open);
  }

  /** Tears down whatever is still up, narrowest first. */
  *close(): Work {
    for (const open of [...this.#open].reverse()) yield* open.tearDown();
    this.#open.clear();
    yield* this.surroundings.lateWork.settle();
    const deepestFirst = [...this.#scopes.keys()].sort((a, b) => b.lineage.length - a.lineage.length);
    for (const level of deepestFirst) yield* this.leave(level, true);
    yield* this.surroundings.lateWork.settle();
  }

  /** Tears everything down under the running tests. Their results are dropped, so errors go to `report`. */
  *interrupt(report: (error: unknown) => void): Work {
    this.#interruptedTo = report;
    const reason = new Error('The run was stopped.');
    for (const open of [...this.#open, ...this.#scopes.values()]) open.abort(reason);
    yield* this.close();
  }

  *lock(locks: readonly Lock[]): Work<() => void> {
    if (locks.length === 0) return () => undefined;
    const release = yield* wait(this.host.lock(locks));
    if (!this.isInterrupted) return release;
    release();
    throw new Error('The run was stopped.');
  }

  // ---- Tests

  /** The time limit of the fixtures that a block's own hooks ask for. */
  blockTimeout(level: Level): number {
    const marked = this.planner.marksOf(level, Site.builtIn).find('timeout');
    return (marked?.args[0] as number | undefined) ?? this.host.defaultTimeout;
  }

  rulesOf(of: Case): RunningRules {
    return of.marks.closest.length === 0 ? NO_RUNNING_RULES : this.rulesFor(of.marks, of.test.level);
  }

  rulesFor(marks: MarkSet, level: Level): RunningRules {
    return readRunningRules(marks, this.registry.rules.declared, level);
  }

  /** Why the outcomes so far keep a case from running, if they do. */
  reasonToSkip(of: Case): string | undefined {
    const unmet = this.results.unmetDependency(of);
    const reason = unmet ?? (this.rulesOf(of).isIncremental ? this.incremental.reasonToSkip(of) : undefined);
    if (reason) this.results.blocked.add(of);
    return reason;
  }

  noteFlaky({ name }: Case, firstError: string): void {
    const [text = ''] = stripVTControlCharacters(firstError).trim().split('\n');
    this.host.note({ kind: 'flaky', text, test: name });
  }

  begin(of: Case, limits: AttemptLimits): Attempt {
    const attempt = new Attempt(this, of, limits);
    this.#open.add(attempt);
    return attempt;
  }

  /** Settles a torn-down attempt, and lets the `report` hooks see it. */
  *conclude(attempt: Attempt, limit: number): Work<Verdict> {
    this.#open.delete(attempt);
    attempt.checkStrict();
    if (attempt.of.test.level.hooksNamed('report').length > 0) {
      for (const error of yield* this.#tellHooks(attempt.of, attempt.node, attempt.verdict, limit))
        attempt.fail(error, 'inexcusable');
    }
    attempt.end();
    const { verdict } = attempt;
    this.settle(attempt.of, verdict);
    if (this.host.keepsHistory) {
      const { of, startedAt, marks, lockWait, startedSubtests } = attempt;
      const duration = epochNow() - startedAt;
      this.history.add(of, {
        verdict,
        startedAt,
        duration,
        lockWait,
        subtests: startedSubtests?.records,
        marks,
      });
    }
    return verdict;
  }

  /** Records the outcome that later cases go by. */
  settle(of: Case, verdict: Verdict): void {
    this.results.byCase.set(of, verdict);
    if (!this.rulesOf(of).isIncremental) return;
    const { level, site } = of.test;
    const outermost = level.lineage.find(
      (each) =>
        (each === this.file || each.kind === 'describe') &&
        this.rulesFor(this.planner.marksOf(each, site), level).isIncremental,
    );
    // Without a marked block, a `collect` hook or the test itself has added the mark.
    this.incremental.record(of, outermost ?? level, verdict.status === 'failed');
  }

  /** The same for a case that did not run. Only a hook's error can make it fail. */
  *concludeSkipped(of: Case): Work<Verdict> {
    const reason = of.selected ? of.skipped : 'not selected';
    let verdict: Verdict = { status: 'skipped', errors: [], faults: [], reason };
    if (of.test.level.hooksNamed('report').length > 0 && !this.isInterrupted) {
      const errors = yield* this.#tellHooks(
        of,
        TestView.ofCase(of, this.path, this.realm),
        verdict,
        this.host.defaultTimeout,
      );
      if (errors.length > 0)
        verdict = judge(
          errors.map((error) => ({ error, kind: 'inexcusable' })),
          undefined,
        );
    }
    this.results.byCase.set(of, verdict);
    return verdict;
  }

  *#tellHooks(of: Case, view: TestView, verdict: Verdict, limit: number): Work<unknown[]> {
    const errors: unknown[] = [];
    for (const hook of of.test.level.hooksNamed('report')) {
      try {
        yield* callHook(hook, [view, this.publicResult(verdict)], limit);
      } catch (error) {
        errors.push(error);
      }
    }
    return errors;
  }

  publicResult({ status, errors, reason, xfail }: Result): Result {
    const result = Object.assign(new this.realm.Object(), { status, errors: this.realm.Array.from(errors) });
    return Object.assign(result, reason === undefined ? {} : { reason }, xfail ? { xfail } : {});
  }
}

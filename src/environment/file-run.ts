import { setImmediate as nextTick } from 'node:timers/promises';
import type { Circus } from '@jest/types';
import { isEngineError } from '../container/failure';
import { combine } from '../definitions/context-manager';
import { dropOwnFrames, Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { isThenable, perform } from '../definitions/work';
import { keepFromBeingSkipped } from '../internals/circus';
import { JestHandlers } from '../internals/handlers';
import type { FileResult } from '../internals/jest-types';
import { ResetHook } from '../internals/reset-hook';
import { takeUnownedRejections } from '../internals/stray-errors';
import { unsupportedJest } from '../internals/unsupported';
import { printNow } from '../ipc/outbox';
import { collect } from '../lifecycle/collect';
import type * as Listing from '../lifecycle/inventory';
import type { FileReport, Note } from '../lifecycle/report';
import { Suite } from '../lifecycle/suite';
import { formatNotes } from '../lifecycle/summary';
import { regroup } from '../planning/order';
import type { Case } from '../planning/case';
import { Level } from '../planning/level';
import { JEST_FUNCTIONS } from '../runtime/bridge';
import { addExtendMembers, noteDeclaration } from '../runtime/extended-test';
import { installApi, type InstalledApi } from '../runtime/install-api';
import { DeclarationErrors } from './declaration-error';
import type { Declaring } from './declaring';
import { readDocblock } from './docblock';
import { idleSettings } from './docblock-settings';
import { TestEvents } from './test-events';
import { ExpectState } from '../internals/expect-state';
import { recordFile, selectCases } from './file-report';
import type { FileSetting } from './file-setting';
import { JestHooks } from './jest-hooks';
import { loadFile } from './load-file';
import { dropFromResult } from './own-frames';
import { createSuiteHost } from './suite-host';
import { type Entry, Tree } from './tree';
import { entriesOf } from './waiting-tests';

interface Started {
  readonly state: Circus.State;
  readonly tree: Tree;
  readonly expectState: ExpectState;
}

/** One test file under Jest: its loading, its collection, and the events of its run. */
export class FileRun {
  readonly suite: Suite;
  readonly #installed: InstalledApi;
  readonly #report: FileReport = { notes: [] };
  /** Those that its docblock gives. */
  readonly #ownSettings: unknown;
  #started: Started | undefined;
  /** For each open `describe`, what to call at its end. */
  readonly #blockEnds: (() => void)[] = [];
  #hasMarkedBlock = false;
  #stopWatching: (() => void) | undefined;
  #resetHook: ResetHook | undefined;
  #handlers: JestHandlers | undefined;
  #events: TestEvents | undefined;

  /** `isWatched`: whether the environment follows Jest's events itself. */
  constructor(
    private readonly setting: FileSetting,
    private readonly declaring: Declaring,
    private readonly isWatched: boolean,
  ) {
    const { environment, runtime, config, path, worker } = setting;
    const { runFolder, note } = worker.outbox;
    const file = new Level('file', path);
    const docblock = readDocblock(path);
    file.marks.push(...docblock.marks);
    this.#ownSettings = docblock.environmentOptions?.fixturePreset;
    const testEnvironmentOptions = { ...config.testEnvironmentOptions, ...docblock.environmentOptions };
    this.#installed = installApi(environment, runtime, { ...config, testEnvironmentOptions }, path, {
      runFolder,
      note,
      openContext: () => {
        const { suite } = this;
        if (suite.registry.isOpen)
          throw new UsageError('openFixture() works while a test or hook runs. Move the call into one.');
        return {
          suite,
          level: (suite.marksSoFar && file.parent) ?? file,
          registry: suite.registry,
          surroundings: suite.surroundings,
          timeout: suite.host.defaultTimeout,
        };
      },
    });
    const host = createSuiteHost(setting, this.#installed, () => (this.#started as Started).state);
    this.suite = new Suite(host, this.#installed.registry, file, this.#installed.settings);
  }

  handle(event: Circus.Event, state: Circus.State): void | Promise<void> {
    if (this.#events) return this.#events.handle(event);
    if (event.name === 'setup')
      this.#start(event.runtimeGlobals as unknown as Record<string, unknown>, state);
    else if (this.#started && !state.hasStarted) this.#declare(event, this.#started);
  }

  /** Follows Jest as it builds its tree. */
  #declare(event: Circus.Event, { state, tree }: Started): void {
    const { declaring } = this;
    const { registry } = this.#installed;
    const block = state.currentDescribeBlock;
    if (event.name === 'add_test' || event.name === 'add_hook') noteDeclaration(event.asyncError);
    if (event.name === 'start_describe_definition') {
      const { marks } = declaring.current('describe');
      registry.block = tree.addBlock(block, marks);
      this.#hasMarkedBlock ||= marks.length > 0;
      this.#blockEnds.push(declaring.enterBlock());
    } else if (event.name === 'finish_describe_definition') {
      registry.block = block.parent && tree.levelOf(block);
      this.#blockEnds.pop()?.();
    } else if (event.name === 'add_test') {
      tree.addTest(block.children.at(-1) as Entry, declaring.current('test'));
    } else if (event.name === 'add_hook') {
      tree.addHook(block.hooks.at(-1) as Circus.Hook, declaring.current('hook'));
    }
  }

  /** Calls the environment's own handler of an event, in which it may wrap the test's function. */
  lend(entry: Entry, handle: () => void | Promise<void>): void | Promise<void> {
    const takeBack = this.#started?.tree.bodies.lend(entry);
    const outcome = handle();
    return takeBack && isThenable(outcome) ? outcome.then(takeBack) : (takeBack?.() ?? outcome);
  }

  /** `globals` is the object that `@jest/globals` reads from. */
  #start(globals: Record<string, unknown>, state: Circus.State): void {
    const { declaring } = this;
    const { environment, config } = this.setting;
    const { bridge, realm } = this.#installed;
    const fronts = declaring.wrapAll(globals);
    addExtendMembers(fronts.test as object, this.#installed.extensionHost);
    Object.assign(globals, fronts);
    if (config.injectGlobals) this.#stopWatching = declaring.watch(environment.global, fronts);
    for (const name of JEST_FUNCTIONS) bridge.api[name] = declaring.route(name, globals[name]);
    bridge.exposeGlobals();
    const errors = new DeclarationErrors(realm.Error.prototype);
    const tree = new Tree(state, this.suite.file, errors, this.setting.globalConfig.testNamePattern);
    this.#started = { state, tree, expectState: new ExpectState(globals.expect as { getState(): unknown }) };
  }

  beforeLoading(): void {
    if (this.#resetHook) return;
    if (!this.#started)
      throw unsupportedJest('jest-circus no longer sends its "setup" event to the environment');
    const { environment, config } = this.setting;
    this.#resetHook = new ResetHook(this.#started.state.rootDescribeBlock, config);
    this.#handlers = new JestHandlers(environment.global);
  }

  /** Takes the place of loading the test file. */
  async prepare(): Promise<void> {
    const { registry, settings } = this.#installed;
    const { state } = this.#started as Started;
    try {
      await perform(loadFile(this.suite, this.setting, this.#installed, state));
    } catch (error) {
      if (settings.flags.view !== 'options') throw error;
      // The file may have failed for want of the very option that the command line is looking for.
      state.unhandledErrors.push(error);
      state.rootDescribeBlock.children = [];
      this.#report.inventory = {
        options: [...registry.options.values()],
        fixtures: [],
        marks: [],
        cases: [],
        setUpForRows: [],
      };
      return;
    } finally {
      this.#stopWatching?.();
    }
    await this.#collect();
  }

  /** Works out the cases, and puts them into Jest's tree. */
  async #collect(): Promise<void> {
    const { globalConfig, runtime, worker } = this.setting;
    const { state, tree, expectState } = this.#started as Started;
    const { suite } = this;
    const { flags } = suite.settings;
    if (this.#hasMarkedBlock && this.#blockEnds.length > 0) {
      throw new UsageError(
        'The error of a describe was caught. Jest leaves such a block open, so later tests could get marks that ' +
          'are not theirs. Catch the error inside the describe.',
        Site.builtIn,
      );
    }

    // The short cuts save turns of the event queue, by which concurrent tests would interleave otherwise.
    const mayRace = [...entriesOf(state.rootDescribeBlock)].some(({ concurrent }) => concurrent);
    const isObserved = mayRace || this.isWatched || this.#handlers?.hasLater === true;
    const reset = this.#resetHook?.bringForward(isObserved, () =>
      Boolean(tree.caseOf(state.currentlyRunningTest as Entry)?.graph.steps.length),
    );
    if (!mayRace) this.#handlers?.joinAll();
    else if (!this.isWatched) this.#handlers?.makeRoom();
    const hooks = new JestHooks(suite, tree);
    const listsOnly = flags.view === 'options' || flags.view === 'fixtures';
    const tests = tree
      .declaredTests((block) => hooks.read(block))
      .map((test) => (listsOnly ? { ...test, inactive: true } : test));
    const expanded = await perform(collect(suite, tests));
    for (const text of idleSettings(this.#ownSettings, suite)) suite.host.note({ kind: 'warning', text });
    const reorder = selectCases(suite, this.setting, this.#report);
    const cases = tree.install(tests, expanded, (written) =>
      suite.results.mendOrder(written, reorder(regroup(written))),
    );

    const unexpanded = cases.filter((each) => each.isPlaceholder);
    if (unexpanded.length > 0) expectState.keepSnapshotsOfCases(unexpanded.map(({ baseName }) => baseName));
    if (flags.view) return this.#describe(cases);

    const { trace } = worker.outbox;
    const context = {
      suite,
      setting: this.setting,
      expectState,
      enterTestCode: (): void => runtime.enterTestCode?.(),
      onBody: ({ name, graph }: Case): void =>
        void (flags.steps && trace.push({ phase: 'test', name, uses: graph.names })),
    };
    this.#events = new TestEvents(context, state, tree, hooks, reset);
    // Jest sends no further event when it only lists the tests.
    if ('collectTests' in globalConfig && globalConfig.collectTests) await this.#closeBeforeRun();
  }

  /** For the views of the command line: nothing runs. */
  async #describe(cases: readonly Case[]): Promise<void> {
    const { takeInventory, planSetUps } = require('../lifecycle/inventory') as typeof Listing;
    const { trace } = this.setting.worker.outbox;
    const forRows = trace.flatMap(({ phase, name }) => (phase === 'setup' ? name : []));
    this.#report.inventory = takeInventory(this.suite, cases, [...new Set(forRows)]);
    await perform(this.suite.close());
    trace.length = 0;
    if (this.suite.settings.flags.view === 'setup-plan')
      this.#report.trace = await perform(planSetUps(this.suite, cases));
    for (const entry of (this.#started as Started).tree.cases.keys()) entry.mode = 'skip';
  }

  async #closeBeforeRun(): Promise<void> {
    await perform(this.suite.close());
    const errors = (this.#started as Started).state.unhandledErrors;
    if (errors.length > 0) throw combine(errors.flat());
  }

  /** Tears down what is left after `cause` has stopped the file, and returns what to fail it with. */
  async abandon(cause: unknown): Promise<unknown> {
    await perform(this.suite.close());
    const state = this.suite.hasFixtures ? this.#started?.state : undefined;
    if (!state) return dropOwnFrames(cause);
    // Node raises a rejection only once the present tick is over.
    await nextTick();
    const rejections = takeUnownedRejections(state).map(([, error]) => error);
    return combine(
      [...new Set([cause, ...(state.unhandledErrors as unknown[]), ...rejections])].map(dropOwnFrames),
    );
  }

  finish(result: FileResult): FileResult {
    dropFromResult(result, this.setting.config.rootDir);
    const isOurs = this.suite.hasFixtures || this.#started?.state.unhandledErrors.some(isEngineError);
    if (result.testExecError && isOurs) keepFromBeingSkipped(result);
    this.setting.worker.review(result, this.setting.runtime);
    const report = this.#takeReport();
    if (this.setting.worker.hasRunner) result.fixturePreset = report;
    else printNow(formatNotes(report.notes));
    return result;
  }

  /** Tears down what was set up after the file's last event. Jest has its result by now, so errors are thrown. */
  async close(): Promise<void> {
    const errors = this.#started?.state.unhandledErrors ?? [];
    const reported = errors.length;
    this.#stopWatching?.();
    this.#started?.tree.bodies.release();
    await perform(this.suite.close());
    if (errors.length > reported) throw combine(errors.slice(reported));
  }

  #takeReport(): FileReport {
    const { outbox } = this.setting.worker;
    const report = this.#report;
    const file = this.setting.path;
    for (const [each, { status, reason, xfail }] of this.suite.results.byCase) {
      if (reason === undefined || !each.selected || status === 'failed') continue;
      const kind: Note['kind'] = xfail === 'passed' ? 'xpassed' : xfail ? 'xfailed' : 'skipped';
      report.notes.push({ kind, text: reason, test: each.name, file });
    }
    report.notes.push(...outbox.notes.splice(0).map((note) => ({ file, ...note })));
    if (this.#started) recordFile(this.suite, this.#started.state, this.#started.tree.cases, report);
    if (outbox.observer) report.trace ??= outbox.trace.splice(0);
    return report;
  }
}

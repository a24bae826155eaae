import type { Circus } from '@jest/types';
import { LONGEST_TIMER } from '../container/time-limit';
import type { Dependency } from '../definitions/fixture';
import type { Mark } from '../definitions/mark';
import { dependenciesOf, type Signature } from '../definitions/signature';
import { Site } from '../definitions/site';
import type { Case, DeclaredTest } from '../planning/case';
import { levelWithHooks } from '../planning/hook-fixtures';
import { Level } from '../planning/level';
import { placeOfBlock, placeOfCase, sortByPlace } from '../planning/order';
import { toPattern } from '../planning/selection';
import { extensionAt } from '../runtime/extended-test';
import { Bodies } from './bodies';
import type { DeclarationErrors } from './declaration-error';
import type { Declaration } from './declaring';
import type { Reorder } from './file-report';

export type Block = Circus.DescribeBlock;
export type Entry = Circus.TestEntry;

export interface WrittenTest extends DeclaredTest {
  readonly entry: Entry;
  readonly signature: Signature;
}

const NONE: readonly never[] = [];

/** Jest's tree of blocks and tests, and the levels and cases that go with them. */
export class Tree {
  readonly bodies = new Bodies();
  readonly #levels = new Map<Block, Level>();
  readonly #marks = new Map<Entry, readonly Mark[]>();
  readonly #cases = new Map<Entry, Case>();

  constructor(
    private readonly state: Circus.State,
    file: Level,
    private readonly errors: DeclarationErrors,
    /** Jest's `-t`. An environment may put a pattern of its own in Jest's state. */
    private readonly namePattern: string | undefined,
  ) {
    this.#levels.set(state.rootDescribeBlock, file);
  }

  levelOf(block: Block): Level {
    return this.#levels.get(block) as Level;
  }

  caseOf(entry: Entry): Case | undefined {
    return this.#cases.get(entry);
  }

  get cases(): ReadonlyMap<Entry, Case> {
    return this.#cases;
  }

  addBlock(block: Block, marks: readonly Mark[]): Level {
    const level = new Level('describe', block.name, this.levelOf(block.parent as Block));
    level.marks.push(...marks);
    this.#levels.set(block, level);
    return level;
  }

  addTest(entry: Entry, { marks, wrapped }: Declaration): void {
    if (marks.length > 0) this.#marks.set(entry, marks);
    this.bodies.add(entry, wrapped);
  }

  addHook(hook: Circus.Hook, { wrapped }: Declaration): void {
    this.bodies.add(hook, wrapped);
  }

  /** The tests as written. `hookDependencies` gives what a block's own each-hooks name. */
  declaredTests(hookDependencies: (block: Block) => readonly Dependency[]): WrittenTest[] {
    const { rootDescribeBlock, hasFocusedTests } = this.state;
    const tests: WrittenTest[] = [];
    const visit = (block: Block, outer: readonly Dependency[]): void => {
      const level = this.levelOf(block);
      for (const hook of block.hooks)
        this.bodies.settle(hook, level.extendedBy(extensionAt(hook.asyncError)), () =>
          this.#marksUnder(block),
        );
      const around = [...outer, ...hookDependencies(block)];
      for (const entry of block.children) {
        if (entry.type === 'describeBlock') {
          visit(entry, around);
          continue;
        }
        const marks = this.#marks.get(entry) ?? NONE;
        const extension = extensionAt(entry.asyncError);
        const signature = this.bodies.settle(entry, level.extendedBy(extension), () => marks);
        const { name: title, mode, timeout } = entry;
        const dependencies = dependenciesOf(signature);
        // Jest runs no each-hooks around a concurrent test.
        const ofHooks = entry.concurrent ? NONE : around;
        tests.push({
          entry,
          signature,
          title,
          level: levelWithHooks(level, extension, ofHooks),
          marks,
          timeout,
          dependencies,
          hookDependencies: ofHooks,
          unreadable: signature.kind === 'unreadable' ? signature.reason : undefined,
          inactive: block.mode === 'skip' || mode === 'skip' || (hasFocusedTests && mode === undefined),
          isTodo: mode === 'todo',
          site: new Site(entry.asyncError as Error),
        });
      }
    };
    visit(rootDescribeBlock, NONE);
    this.#marks.clear();
    return tests;
  }

  #marksUnder(block: Block): Mark[] {
    return block.children.flatMap((child) =>
      child.type === 'test'
        ? (this.#marks.get(child) ?? NONE)
        : [...this.levelOf(child).marks, ...this.#marksUnder(child)],
    );
  }

  /** Puts the cases in place of the tests as written, and returns them in the order they will run. */
  install(
    tests: readonly WrittenTest[],
    expanded: readonly (readonly Case[])[],
    reorder: Reorder,
  ): readonly Case[] {
    const { testNamePattern } = this.state;
    // `-t` may also hold marks, or a name pasted as it was printed.
    if (
      testNamePattern &&
      testNamePattern.source === toPattern(this.namePattern ?? '')?.source &&
      expanded.flat().some(({ selected, name }) => selected && !testNamePattern.test(name))
    )
      this.state.testNamePattern = null;
    const entries = new Map(
      tests.map((test, at) => [
        test.entry,
        (expanded[at] ?? NONE).map((each) => this.#entryFor(each, test, expanded[at]?.length === 1)),
      ]),
    );
    const inOrder: Entry[] = [];
    const visit = (block: Block): void => {
      this.#setChildren(
        block,
        block.children.flatMap((child): (Block | Entry)[] =>
          child.type === 'test' ? (entries.get(child) ?? []) : [child],
        ),
      );
      for (const child of block.children) {
        if (child.type === 'test') inOrder.push(child);
        else visit(child);
      }
    };
    visit(this.state.rootDescribeBlock);

    const cases = inOrder.map((entry) => this.#cases.get(entry) as Case);
    const regrouped = reorder(cases);
    if (regrouped !== cases) {
      const entryOf = new Map(inOrder.map((entry, at) => [cases[at], entry]));
      this.#rebuild(regrouped.map((each) => entryOf.get(each) as Entry));
    }
    return regrouped;
  }

  #entryFor(each: Case, { entry: written }: WrittenTest, isOnly: boolean): Entry {
    const entry = isOnly ? written : { ...written, errors: [], retryReasons: [] };
    if (!isOnly && 'unhandledRejectionErrorByPromise' in written)
      entry.unhandledRejectionErrorByPromise = new Map();
    entry.name = each.title;
    const isPlain = each.graph.steps.length === 0 && each.marks.closest.length === 0;
    entry.asyncError = this.errors.viewOf(written.asyncError as Error, isPlain);
    // Where Jest skips a test by itself, environments see the mode as it was written.
    const isLeftOut = each.test.inactive || this.state.testNamePattern?.test(each.name) === false;
    if (each.test.isTodo ? !each.selected && !isLeftOut : !each.runs && !isLeftOut) entry.mode = 'skip';
    // Node runs a longer timer at once.
    if (each.timeout !== undefined) entry.timeout = Math.min(each.timeout, LONGEST_TIMER);
    this.#cases.set(entry, each);
    return entry;
  }

  #placeOf(child: Block | Entry): number | undefined {
    return child.type === 'test'
      ? placeOfCase(this.#cases.get(child) as Case)
      : placeOfBlock(this.levelOf(child));
  }

  #setChildren(block: Block, children: (Block | Entry)[]): void {
    block.tests = children.filter((child) => child.type === 'test');
    if (children.every((child) => this.#placeOf(child) === undefined)) {
      block.children = children;
      return;
    }
    let sorted: (Block | Entry)[];
    const set = (given: (Block | Entry)[]): void =>
      void (sorted = sortByPlace(given, (child) => this.#placeOf(child)));
    set(children);
    // `--randomize` assigns a shuffled list, and `mark.order` must hold under that too.
    Object.defineProperty(block, 'children', {
      get: () => sorted,
      set,
      enumerable: true,
      configurable: true,
    });
  }

  /** A block whose cases are no longer together becomes several, each with its hooks, as a class does in pytest. */
  #rebuild(entries: readonly Entry[]): void {
    const { rootDescribeBlock: root } = this.state;
    const retries = (this.state as Partial<Circus.State>).describeRetryOptions;
    const children = new Map<Block, (Block | Entry)[]>([[root, []]]);
    const latest = new Map<Block, Block>();
    const openCopy = (block: Block): Block => {
      if (!block.parent) return root;
      const parent = openCopy(block.parent);
      const siblings = children.get(parent) as (Block | Entry)[];
      const known = latest.get(block);
      if (known && siblings.at(-1) === known) return known;
      const copy: Block = { ...block, parent, children: [] };
      copy.hooks = block.hooks.map((hook) => ({ ...hook, parent: copy }));
      const retry = retries?.get(block);
      if (retry) retries?.set(copy, retry);
      this.#levels.set(copy, this.levelOf(block));
      children.set(copy, []);
      latest.set(block, copy);
      siblings.push(copy);
      return copy;
    };
    for (const entry of entries) {
      entry.parent = openCopy(entry.parent);
      children.get(entry.parent)?.push(entry);
    }
    for (const [block, list] of children) this.#setChildren(block, list);
  }
}

import { blame } from '../container/failure';
import { type Definition, type Dependency, WIDTH } from '../definitions/fixture';
import { type Mark, originOf } from '../definitions/mark';
import { EarlyEnd } from '../definitions/outcome';
import { shortPath, Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import { type FixtureStep, Graph } from '../planning/graph';
import type { Level } from '../planning/level';
import { BUILT_IN_MARKS } from '../planning/mark-rules';
import { MarkSet } from '../planning/mark-set';
import { locksOf, refuseUnheld } from './locks';
import type { Suite } from './suite';

const isFixture = (step: { kind: string }): step is FixtureStep => step.kind === 'fixture';
const describe = ({ name, site }: Definition): string => `"${name}" (${String(site)})`;

/** The wide autouse fixtures that are set up before a test file is loaded. */
export class Preload {
  readonly #marks: MarkSet;
  /** The marks of the file's docblock. */
  readonly #early: ReadonlySet<Mark>;
  readonly #graph: Graph;
  readonly #subject: string;
  #skip: EarlyEnd | undefined;

  /** `level` is the innermost conftest that has loaded, and `pragmas` has the `@preload` of each that says so. */
  constructor(
    private readonly suite: Suite,
    private readonly level: Level,
    private readonly pragmas: ReadonlyMap<string, Site>,
  ) {
    const { rules } = suite.registry;
    this.#subject = `the imports of ${shortPath(suite.path)}`;
    this.#early = new Set(suite.file.marks);
    // A custom mark may yet be declared by a file that has not loaded. The tests check every mark again.
    const check = (mark: Mark): void =>
      BUILT_IN_MARKS.has(mark.name) ? rules.check(mark, level, Site.builtIn) : undefined;
    this.#marks = [...level.lineage, suite.file].reduce(
      (outer, { marks }) => outer.with(rules.withImplied(marks), check),
      MarkSet.empty,
    );
    const wanted = suite.planner.needs.automatic(level, this.#marks);
    this.#graph = new Graph(
      level,
      wanted.filter((dependency) => this.#isToSetUp(dependency)),
    );
  }

  #isToSetUp(dependency: Dependency): boolean {
    const { level } = this;
    const { name } = dependency;
    const candidates = level.candidates(name);
    const automatic = candidates.filter(({ definition }) => definition.autouse);
    const [closest] = candidates;
    if (!closest || automatic.length === 0 || WIDTH[closest.definition.scope] < WIDTH.module) return false;

    const { problem, parametrized } = new Graph(level, [dependency]);
    const [varied] = parametrized;
    if (!problem && !varied) return true;
    // A conftest that only lies above one with the pragma has promised nothing, and leaves it to the tests.
    const [pragma] = automatic.flatMap((found) => this.pragmas.get(found.level.title) ?? []);
    if (!pragma) return false;
    const { definition } = closest;
    const cause = problem
      ? `${problem(this.#subject, definition.site).message}\nBy then, only this conftest and those above it have loaded.`
      : `${varied?.name === name ? 'It' : `It needs fixture ${describe(varied?.definition as Definition)}, which`} ` +
        'has params, and a file is imported only once. Remove the params, or move the fixture to a conftest without @preload.';
    throw new UsageError(
      `Fixture ${describe(definition)} cannot be set up before the test file, as @preload (${String(pragma)}) asks. ${cause}`,
      definition.site,
    );
  }

  get hasWork(): boolean {
    return this.#graph.steps.length > 0;
  }

  /** Throws what a set-up threw, so that the file is never imported without it. The scopes keep what is up. */
  *setUp(): Work {
    const { suite, level } = this;
    const graph = this.#graph;
    const marks = this.#marks;
    if (!this.hasWork) return;
    const timeout = (marks.find('timeout')?.args[0] as number | undefined) ?? suite.host.defaultTimeout;
    const site = [...this.pragmas.values()].at(-1) as Site;
    const locks = locksOf(graph.steps, suite.rulesFor(marks, level).locks);
    const release = yield* suite.lock(locks);
    suite.marksSoFar = marks;
    suite.file.parent = level;
    suite.registry.isOpen = false;
    const lease = suite.lease(
      suite.scopeOf(suite.file),
      { graph, choices: [], marks, subject: this.#subject },
      { site, timeout, retry: false, checkLate: (step) => refuseUnheld(step, locks, this.#subject, site) },
    );
    try {
      yield* lease.acquire(graph.steps);
    } catch (error) {
      if (!(error instanceof EarlyEnd)) throw error;
      // Each test that needs the fixture meets the same end.
      this.#skip = error;
    } finally {
      suite.registry.isOpen = true;
      lease.end();
      release();
    }
  }

  /** What to report if loading the test file has thrown `error`. */
  explain(error: unknown): unknown {
    if (!this.#skip) return error;
    const heading =
      `A fixture of a @preload conftest skipped (${this.#skip.reason || 'no reason given'}), and the test ` +
      'file could not be loaded without it. Import what needs the fixture inside the tests';
    return blame(heading, error, Site.builtIn);
  }

  /** Once every file has loaded: warns of what would have changed the fixtures, had it been known. */
  finish(): void {
    const { suite } = this;
    suite.marksSoFar = undefined;
    const later = suite.file.lineage.slice(this.level.lineage.length);
    const marks = later.flatMap((each) => each.marks).filter((mark) => !this.#early.has(mark));
    const warn = ({ definition }: FixtureStep, what: string, remedy: string): void =>
      suite.host.note({
        kind: 'warning',
        text: `Fixture ${describe(definition)} was set up for the test file's imports, before ${what} was known. ${remedy}`,
      });
    const nameOf = (mark: Mark): string => `mark.${mark.name} at ${String(originOf(mark)?.site)}`;
    const move = "Move that to the test file's docblock, under @marks, or to a conftest with @preload.";

    for (const step of this.#graph.steps.filter(isFixture)) {
      const { name } = step;
      const override = later.flatMap((each) => each.definitions).findLast((each) => each.name === name);
      if (override)
        warn(step, `its override at ${String(override.site)}`, 'Move that to a conftest with @preload.');
      const turnsOff = ({ name: kind, args }: Mark): boolean =>
        kind === 'nofixtures' && this.#graph.roots.has(name) && (args.length === 0 || args.includes(name));
      for (const mark of marks) if (mark.name === name || turnsOff(mark)) warn(step, nameOf(mark), move);
    }
  }
}

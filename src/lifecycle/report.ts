import { threadId } from 'node:worker_threads';
import type { FixtureEvent } from '../container/scope';
import type { ScopeName } from '../definitions/fixture';
import type { OptionDeclaration } from '../definitions/option';
import type { Selection } from '../planning/selection';
import type { LaneFixture, ReportedFile } from './report-format';

/** Tells the lanes of the timeline apart. */
export const THIS_PROCESS = `${process.pid}.${threadId}`;

/** Plain data, to cross from a worker to the process that prints it. */
export interface FileReport {
  readonly notes: Note[];
  /** Which filters of the run matched a test here. Absent if the file has no tests to judge by. */
  matched?: (keyof Selection)[];
  trace?: TraceEvent[];
  inventory?: Inventory;
  known?: KnownNames;
  leftOut?: LeftOut;
  records?: FileRecords;
}

/** A list is there only if an input of the run can mention such a name. */
export interface KnownNames {
  options: string[];
  fixtures?: string[];
  declaredMarks?: string[];
  usedMarks?: string[];
  parameters?: string[];
  /** The words of `-k` that a name here has. */
  keywords?: string[];
}

/** The cases whose earlier failures still count. */
export interface LeftOut {
  readonly names: readonly string[];
  /** The tests among them whose rows were not worked out. */
  readonly unexpanded: readonly string[];
  /** Whether filters or a focus left out every case of the file. */
  readonly isAll: boolean;
}

/** The outcomes here are the engine's, and the cases have no errors yet: Jest's result has the last word on both. */
export interface FileRecords extends Pick<ReportedFile, 'cases' | 'annotations' | 'attachments'> {
  readonly process: string;
  /** Where the cases of `test.failing` are among `cases`. */
  readonly failing: readonly number[];
  /** Those that end with the file. */
  readonly fixtures: readonly LaneFixture[];
}

/** A line of the closing summary. */
export interface Note {
  readonly kind: 'skipped' | 'xfailed' | 'xpassed' | 'flaky' | 'kept' | 'warning';
  readonly text: string;
  readonly test?: string;
  readonly file?: string;
}

export type TraceEvent =
  | (FixtureEvent & { readonly process?: string })
  | { readonly phase: 'test'; readonly name: string; readonly uses: readonly string[] };

export interface FixtureEntry {
  readonly name: string;
  readonly scope: ScopeName;
  readonly place: string;
  readonly description: string | undefined;
  readonly autouse: boolean;
  readonly parametrized: boolean;
  /** The place of the definition it overrides. */
  readonly overrides: string | undefined;
  readonly uses: readonly { name: string; place: string | undefined }[];
}

export interface CaseEntry {
  readonly name: string;
  readonly title: string;
  readonly id: string | undefined;
  readonly marks: readonly { name: string; args: unknown[]; options: Record<string, unknown> }[];
  readonly labels: readonly string[];
  readonly params: Record<string, unknown>;
  readonly fixtures: readonly string[];
  readonly skipped: string | undefined;
  readonly error: string | undefined;
}

/** What a file declares, for the views of the command line. */
export interface Inventory {
  readonly options: readonly OptionDeclaration[];
  readonly fixtures: readonly FixtureEntry[];
  readonly marks: readonly {
    name: string;
    description?: string | undefined;
    implies: string[];
    place?: string | undefined;
  }[];
  /** The selected cases, in the order they would run. */
  readonly cases: readonly CaseEntry[];
  /** For `--setup-plan`: the fixtures that rows functions really set up. */
  readonly setUpForRows: readonly string[];
}

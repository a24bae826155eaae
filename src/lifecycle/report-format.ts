// The JSON report, from which the other two are made. It is a stored format: a field may be added, and any
// other change takes a new version. Times are in milliseconds, and each `start` counts from `startedAt`.

export type Outcome = 'passed' | 'failed' | 'skipped' | 'deselected' | 'xfailed' | 'xpassed' | 'flaky';

export interface Period {
  readonly start: number;
  readonly duration: number;
}

export interface Annotation {
  readonly key: string;
  readonly value: unknown;
  readonly attempt?: number | undefined;
}

/** It has one of `text`, `base64` and `omitted`. */
export interface Attachment {
  readonly name: string;
  readonly contentType: string;
  /** In bytes. */
  readonly size: number;
  readonly attempt?: number | undefined;
  /** The file that it was read from. */
  readonly path?: string | undefined;
  readonly text?: string | undefined;
  readonly base64?: string | undefined;
  /** Why its content is not here. */
  readonly omitted?: string | undefined;
}

export interface ReportedMark {
  readonly name: string;
  readonly args: unknown[];
  readonly options: Record<string, unknown>;
}

export interface ReportedStep {
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly errors: readonly string[];
}

export interface LockWait extends Period {
  readonly names: readonly string[];
}

export interface ReportedAttempt extends ReportedStep, Period {
  readonly lockWaits?: readonly LockWait[] | undefined;
  readonly subtests?: readonly (ReportedStep & { readonly name: string })[] | undefined;
}

export interface ReportedCase {
  /** With the describes and the id. */
  readonly name: string;
  readonly title: string;
  readonly id?: string | undefined;
  readonly outcome: Outcome;
  readonly reason?: string | undefined;
  readonly duration: number;
  readonly marks: readonly ReportedMark[];
  readonly params: Readonly<Record<string, unknown>>;
  readonly errors: readonly string[];
  readonly attempts: readonly ReportedAttempt[];
  readonly annotations: readonly Annotation[];
  readonly attachments: readonly Attachment[];
}

export interface ReportedFile extends Period {
  /** From the run's root folder. */
  readonly path: string;
  readonly project?: string | undefined;
  /** The name of the lane that ran it. */
  readonly lane?: string | undefined;
  readonly cases: readonly ReportedCase[];
  readonly annotations: readonly Annotation[];
  readonly attachments: readonly Attachment[];
}

/** An error that belongs to no case: that of a file, a wide fixture or the run. */
export interface ReportedError {
  readonly file?: string | undefined;
  readonly project?: string | undefined;
  readonly message: string;
}

export interface Phase extends Period {
  readonly failed?: boolean | undefined;
}

/** One instance of a fixture. */
export interface FixtureLife {
  readonly id?: string | undefined;
  /** Missing if an earlier run of watch mode set it up. */
  readonly setup?: Phase | undefined;
  /** Missing if it was still up at the end. */
  readonly teardown?: Phase | undefined;
}

export interface LaneFixture {
  readonly name: string;
  readonly scope: string;
  readonly place: string;
  readonly instances: readonly FixtureLife[];
}

/** One process. */
export interface Lane {
  readonly name: string;
  readonly fixtures: readonly LaneFixture[];
}

export interface Report {
  readonly version: 1;
  /** As in ISO 8601. */
  readonly startedAt: string;
  readonly duration: number;
  /** False if the run was cut short, or a merged report lacks a shard. */
  readonly complete: boolean;
  readonly shards?: { readonly indexes: readonly number[]; readonly count: number } | undefined;
  readonly totals: Readonly<Record<Outcome, number>>;
  readonly errors: readonly ReportedError[];
  readonly files: readonly ReportedFile[];
  readonly lanes: readonly Lane[];
}

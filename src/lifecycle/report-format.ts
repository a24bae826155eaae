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

/** Instances of one fixture. A lane may have several entries for the same fixture. */
export interface LaneFixture {
  readonly name: string;
  readonly scope: string;
  readonly place: string;
  /** That of their parameter. */
  readonly id?: string | undefined;
  /** Whether their set-up failed. */
  readonly failed?: true | undefined;
  /**
   * Four numbers for each instance: the start and duration of its set-up, then of its teardown. A phase that was not
   * in this run, as with `keepAlive`, has -1 for both.
   */
  readonly times: readonly number[];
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

import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { rounded } from '../lifecycle/fixture-times';
import type { Lane, Period, Report, ReportedFile } from '../lifecycle/report-format';
import { totalsOf } from './outcomes';

export interface Part {
  readonly file: string;
  readonly report: Report;
}

function fail(message: string): never {
  throw new UsageError(message, Site.builtIn);
}

/** Counting a part twice, or parts of different runs, would give totals that no run had. */
function joinShards(parts: readonly Part[]): Report['shards'] {
  const owners = new Map<number | string, string>();
  const first = parts.find(({ report }) => report.shards);
  const count = first?.report.shards?.count;
  for (const { file, report } of parts) {
    const { shards, startedAt, files } = report;
    if (shards && shards.count !== count)
      fail(
        `${first?.file} is one of ${count} shards, but ${file} is one of ${shards.count}. Give the reports of one run.`,
      );
    for (const key of shards?.indexes ?? [`${startedAt} ${files.map(({ path }) => path).join()}`]) {
      const what = typeof key === 'number' ? `shard ${key}/${count}` : 'the same run';
      if (owners.has(key)) fail(`${owners.get(key)} and ${file} both hold ${what}. Give each once.`);
      owners.set(key, file);
    }
  }
  const indexes = [...owners.keys()].filter((key) => typeof key === 'number').sort((a, b) => a - b);
  return count === undefined ? undefined : { indexes, count };
}

/** The files and lanes of a report, `offset` milliseconds later, with `prefix` before the name of each lane. */
function moved(
  { files, lanes }: Report,
  offset: number,
  prefix: string,
): { files: ReportedFile[]; lanes: Lane[] } {
  const later = <T extends Period>(period: T): T => ({
    ...period,
    start: rounded(period.start + offset),
  });
  return {
    files: files.map((file) => ({
      ...later(file),
      lane: file.lane && prefix + file.lane,
      cases: file.cases.map((each) => ({
        ...each,
        attempts: each.attempts.map((attempt) => ({
          ...later(attempt),
          lockWaits: attempt.lockWaits?.map(later),
        })),
      })),
    })),
    lanes: lanes.map((lane) => ({
      name: prefix + lane.name,
      fixtures: lane.fixtures.map((fixture) => ({
        ...fixture,
        times: fixture.times.map((time, at) => (at % 2 === 0 && time >= 0 ? rounded(time + offset) : time)),
      })),
    })),
  };
}

/** Joins reports on one time axis. `missing` has a message for each shard that none of them holds. */
export function mergeReports(parts: readonly Part[]): { report: Report; missing: string[] } {
  const shards = joinShards(parts);
  const missing = Array.from({ length: shards?.count ?? 0 }, (_, at) => at + 1)
    .filter((index) => !shards?.indexes.includes(index))
    .map(
      (index) => `The report of shard ${index}/${shards?.count} is missing, so its tests are not counted.`,
    );
  const reports = parts
    .map(({ report }) => report)
    .sort((a, b) => (a.shards?.indexes[0] ?? 0) - (b.shards?.indexes[0] ?? 0));
  const origin = Math.min(...reports.map(({ startedAt }) => Date.parse(startedAt)));
  const offsetOf = ({ startedAt }: Report): number => Date.parse(startedAt) - origin;
  const all = reports.map((report, at) => {
    const [index, ...others] = report.shards?.indexes ?? [];
    const prefix = index === undefined ? `report ${at + 1} · ` : others.length > 0 ? '' : `shard ${index} · `;
    return moved(report, offsetOf(report), reports.length > 1 ? prefix : '');
  });
  const files = all
    .flatMap((part) => part.files)
    .sort((a, b) => (a.path < b.path ? -1 : Number(a.path > b.path)));
  return {
    missing,
    report: {
      version: 1,
      startedAt: new Date(origin).toISOString(),
      duration: Math.max(...reports.map((report) => offsetOf(report) + report.duration)),
      complete: missing.length === 0 && reports.every(({ complete }) => complete),
      shards,
      totals: totalsOf(files),
      errors: reports.flatMap(({ errors }) => errors),
      files,
      lanes: all.flatMap(({ lanes }) => lanes),
    },
  };
}

import fs from 'node:fs';
import { printNow } from '../ipc/outbox';
import type { Report } from '../lifecycle/report-format';
import type * as Html from './html';
import { jsonParts } from './json-parts';
import type * as JUnit from './junit';
import { causeOf, type Target, writeWhole } from './targets';

/** Shards that run in one folder would leave only the last one's report. */
function warnOfOtherShard(file: string, { shards }: Report): void {
  if (shards?.indexes.length !== 1 || !fs.existsSync(file)) return;
  const [, index, count] =
    /"shards":\{"indexes":\[(\d+)\],"count":(\d+)/.exec(fs.readFileSync(file, 'latin1')) ?? [];
  if (Number(count) === shards.count && Number(index) !== shards.indexes[0])
    printNow(
      `${file} held the report of shard ${index}/${count}. To keep each shard's, put {shard} in the path.\n`,
    );
}

/** Writes each report that can be written, and returns what went wrong with the others. */
export function writeReports(report: Report, targets: readonly Target[]): string[] {
  let json: string[] | undefined;
  // With "<" escaped, the same text can stand inside a page's script element.
  const asJson = (): string[] =>
    (json ??= Array.from(jsonParts(report, 5), (part) => part.replaceAll('<', '\\u003c')));
  const render = ({ kind, file }: Target): string[] => {
    if (kind === 'html') return (require('./html') as typeof Html).htmlPage(report, asJson());
    if (kind === 'junit') return [(require('./junit') as typeof JUnit).junitXml(report, file)];
    warnOfOtherShard(file, report);
    return [...asJson(), '\n'];
  };
  return targets.flatMap((target) => {
    try {
      writeWhole(target.file, render(target));
      return [];
    } catch (error) {
      return `The report could not be written to ${target.file}: ${causeOf(error)}.`;
    }
  });
}

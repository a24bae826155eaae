import fs from 'node:fs';
import path from 'node:path';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';

export const REPORT_KINDS = ['json', 'junit', 'html'] as const;
export type ReportKind = (typeof REPORT_KINDS)[number];

export interface Target {
  readonly kind: ReportKind;
  readonly file: string;
}

export interface Shard {
  readonly shardIndex: number;
  readonly shardCount: number;
}

interface Place {
  /** What a relative path counts from. */
  readonly folder: string;
  readonly shard: Shard | undefined;
  /** Where the path of a report was given. */
  origin(kind: ReportKind): string;
}

/** A link stays a link: the file that it leads to is the one replaced. */
const realFile = (file: string): string => (fs.existsSync(file) ? fs.realpathSync(file) : file);
const draftOf = (file: string): string => path.join(path.dirname(file), `.report-${process.pid}.tmp`);

/** Nobody sees a part of the content: it is written beside its place, and moved there when it is whole. */
export function writeWhole(given: string, parts: readonly (string | Uint8Array)[]): void {
  const file = realFile(given);
  const draft = draftOf(file);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    const descriptor = fs.openSync(draft, 'w');
    try {
      for (const part of parts) fs.writeFileSync(descriptor, part);
    } finally {
      fs.closeSync(descriptor);
    }
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** Node's own recursive `mkdir` never returns where a folder exists but takes no new one, as under /proc. */
function makeFolder(folder: string): void {
  if (fs.existsSync(folder)) return;
  makeFolder(path.dirname(folder));
  try {
    fs.mkdirSync(folder);
  } catch (error) {
    // Another shard may have been first.
    if (!fs.existsSync(folder)) throw error;
  }
}

function whyUnwritable(given: string): string | undefined {
  // In `--junit a.test.js`, the path was forgotten, and the report would take the place of the test file.
  if (/\.[cm]?[jt]sx?$|[\\/]package\.json$/.test(given)) return 'that is the name of a source file';
  try {
    const file = realFile(given);
    const stats = fs.existsSync(file) ? fs.statSync(file) : undefined;
    if (stats?.isDirectory() || /[\\/]$/.test(given)) return 'it is a folder';
    if (stats && !stats.isFile()) return 'it is not a regular file';
    if (stats) fs.accessSync(file, fs.constants.W_OK);
    makeFolder(path.dirname(file));
    fs.writeFileSync(draftOf(file), '');
    fs.rmSync(draftOf(file));
    // This throws for a name that is too long.
    fs.lstatSync(file, { throwIfNoEntry: false });
    return undefined;
  } catch (error) {
    return causeOf(error);
  }
}

/** The message of a failed call, without the name of the draft. */
export const causeOf = (error: unknown): string => (error as Error).message.replace(/, \w+ '.*/s, '');

/** Resolves the paths, and tries each, so that a run does not find out at its end that its report has no place. */
export function checkTargets(paths: Partial<Record<ReportKind, string>>, place: Place): Target[] {
  const targets: Target[] = [];
  for (const kind of REPORT_KINDS) {
    const given = paths[kind]?.replaceAll('{shard}', String(place.shard?.shardIndex ?? 1));
    if (given === undefined) continue;
    const file = path.resolve(place.folder, given);
    const twin = targets.find((other) => other.file === file);
    const cause = twin
      ? `${place.origin(twin.kind)} names the same file`
      : whyUnwritable(/[\\/]$/.test(given) ? file + path.sep : file);
    if (cause) {
      throw new UsageError(
        `The report cannot be written to ${file} (from ${place.origin(kind)}): ${cause}. Give another path.`,
        Site.builtIn,
      );
    }
    targets.push({ kind, file });
  }
  return targets;
}

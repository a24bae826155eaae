// With `isolate: false`: decides which files share a sandbox, and gives those a configuration that makes Jest let them.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { shortPath } from '../definitions/site';
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';
import { standInConfig } from '../internals/stand-ins';
import { chosenEnvironment } from '../internals/test-files';
import { findConftests } from '../lifecycle/conftests';
import { pragmasOf } from '../lifecycle/pragmas';
import {
  isNodeEnvironment,
  obstacleIn,
  ownFile,
  type Place,
  placeUnder,
  whyNoFileCanShare,
} from '../worker/sharing-rules';
import { isQuickerInBand } from './in-band';
import { repeatsSelection, selectionOf } from './selections';

export interface File {
  readonly path: string;
  /** How long it took in the last run. */
  readonly duration?: number | undefined;
  readonly context: { readonly config: ProjectConfig };
}

const STAND_INS = {
  testEnvironment: ownFile('worker/stand-in-environment'),
  testRunner: ownFile('sharing-test-runner'),
  runtime: ownFile('worker/stand-in-runtime'),
};

class Project {
  readonly #folders = new Map<string, Place>();
  readonly #contexts = new Map<string, File['context']>();
  readonly native: string[] = [];

  constructor(private readonly context: File['context']) {}

  /** Nothing, for a file that is to have a sandbox of its own. */
  contextOf(file: string): File['context'] | undefined {
    const { config } = this.context;
    const source = fs.readFileSync(file, 'utf8');
    const environment = chosenEnvironment(source, config);
    const { key, obstacle } = this.#placeOf(file);
    if (environment && !this.#isOwnEnvironment(environment)) return undefined;
    if (pragmasOf(file, source).has('isolate')) return undefined;
    const found = obstacle ?? obstacleIn(file, source, config);
    if (found === 'native ES module') this.native.push(file);
    if (found) return undefined;

    const variant = `${environment !== undefined} ${key}`;
    let context = this.#contexts.get(variant);
    if (!context) {
      context = { ...this.context, config: standInConfig(config, key, STAND_INS, environment !== undefined) };
      this.#contexts.set(variant, context);
    }
    return context;
  }

  #isOwnEnvironment({ file, hasOptions }: { file: string | undefined; hasOptions: boolean }): boolean {
    const { testEnvironment } = this.context.config;
    return (
      !hasOptions &&
      (file === testEnvironment || [file, testEnvironment].every((each) => isNodeEnvironment(each)))
    );
  }

  #placeOf(file: string): Place {
    const { config } = this.context;
    let place = this.#folders.get(path.dirname(file));
    if (!place)
      this.#folders.set(path.dirname(file), (place = placeUnder(findConftests(config, file), config)));
    return place;
  }
}

export class FileSharing<T extends File> {
  /** For Jest's runner. */
  readonly files: T[];
  /** Why files that were meant to share run isolated. */
  readonly warnings: string[];
  readonly #originals = new Map<unknown, T>();

  /** `contexts` are those of the projects that have asked for it. */
  constructor(given: readonly T[], contexts: readonly File['context'][]) {
    const warnings = new Set<string>();
    const projects = new Map<File['context'], Project | undefined>();
    for (const context of contexts) {
      const reason = whyNoFileCanShare(context.config);
      if (reason) warnings.add(`Despite isolate: false, each file runs isolated, since ${reason}.`);
      else projects.set(context, new Project(context));
    }
    this.files = given.map((file) => this.#share(file, projects.get(file.context)));

    const [first, ...others] = [...projects.values()].flatMap((project) => project?.native ?? []).sort();
    if (first) {
      const which = shortPath(first) + (others.length > 0 ? ` and ${others.length} more` : '');
      warnings.add(
        `Despite isolate: false, ${which} will run isolated, since native ES modules cannot share a sandbox.`,
      );
    }
    this.warnings = [...warnings];
  }

  /** Like Jest, it keeps to workers in watch mode, which must stay responsive, and under a memory limit. */
  prefersInBand(globalConfig: GlobalConfig): boolean {
    const { watch, watchAll, workerIdleMemoryLimit, maxWorkers } = globalConfig;
    if (!this.#noteSelection(selectionOf(globalConfig, process.env))) return false;
    if (watch || watchAll || workerIdleMemoryLimit || this.#originals.size < this.files.length) return false;
    const durations = this.files.map(({ duration }) => duration);
    return isQuickerInBand(durations, maxWorkers, os.availableParallelism());
  }

  /** True if the files' last times are for the same selection. */
  #noteSelection(selection: string | undefined): boolean {
    const files = [...this.#originals.values()];
    const verdicts = Array.from(new Set(files.map(({ context }) => context.config)), (config) => {
      const own = files.flatMap((file) => (file.context.config === config ? file.path : []));
      return repeatsSelection(config, own, selection);
    });
    return verdicts.every(Boolean);
  }

  #share(file: T, project: Project | undefined): T {
    let context;
    try {
      context = project?.contextOf(file.path);
    } catch {
      // A file that cannot be read, or has two conftests, fails with the usual message where it runs alone.
    }
    if (!context) return file;
    const shared = { ...file, context };
    this.#originals.set(shared, file);
    return shared;
  }

  /** The payload of one of the runner's events, as reporters are to see it. */
  restore([file, ...rest]: unknown[]): unknown[] {
    return [this.#originals.get(file) ?? file, ...rest];
  }
}

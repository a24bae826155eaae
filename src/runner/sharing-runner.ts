import type { Listener } from '../internals/case-events';
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';
import { readSettings } from '../lifecycle/settings';
import type * as Sharing from './file-sharing';

type File = Sharing.File;

interface Runner {
  runTests(files: File[], ...rest: never[]): Promise<void>;
  on(event: string, listener: Listener): () => void;
}

export interface SharingRunner {
  /** Before `runTests`: decides which files share a sandbox. True if the run had better be in band. */
  planSharing(files: readonly File[], globalConfig: GlobalConfig): boolean;
}

const isIsolated = (config: ProjectConfig): boolean =>
  readSettings(config.testEnvironmentOptions.fixturePreset, process.env).isolate;

/** Jest's runner, under which the files of a project with `isolate: false` share their worker's sandbox. */
export function sharingSandboxes<T>(
  given: new (...args: unknown[]) => T,
): new (...args: unknown[]) => T & SharingRunner {
  const Base = given as unknown as new () => Runner;
  class Sharer extends Base implements SharingRunner {
    #sharing: Sharing.FileSharing<File> | undefined;

    planSharing(files: readonly File[], globalConfig: GlobalConfig): boolean {
      const contexts = [...new Set(files.map(({ context }) => context))].filter(
        ({ config }) => !isIsolated(config),
      );
      if (contexts.length === 0) return false;
      const { FileSharing } = require('./file-sharing') as typeof Sharing;
      this.#sharing = new FileSharing(files, contexts);
      for (const text of this.#sharing.warnings) process.stderr.write(`fixture-preset: ${text}\n`);
      return this.#sharing.prefersInBand(globalConfig);
    }

    override on(event: string, listener: Listener): () => void {
      return super.on(event, (payload) => listener(this.#sharing?.restore(payload) ?? payload));
    }

    override runTests(files: File[], ...rest: never[]): Promise<void> {
      return super.runTests(this.#sharing?.files ?? files, ...rest);
    }
  }
  return Sharer as unknown as new () => T & SharingRunner;
}

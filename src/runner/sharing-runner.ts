import type { Listener } from '../internals/case-events';
import type { ProjectConfig } from '../internals/jest-types';
import { readSettings } from '../lifecycle/settings';
import type * as Sharing from './file-sharing';

type File = Sharing.File;

interface Runner {
  runTests(files: File[], ...rest: never[]): Promise<void>;
  on(event: string, listener: Listener): () => void;
}

const isIsolated = (config: ProjectConfig): boolean =>
  readSettings(config.testEnvironmentOptions.fixturePreset, process.env).isolate;

/** Jest's runner, under which the files of a project with `isolate: false` share their worker's sandbox. */
export function sharingSandboxes<T extends new (...args: never[]) => unknown>(given: T): T {
  const Base = given as unknown as new () => Runner;
  class SharingRunner extends Base {
    #sharing: Sharing.FileSharing<File> | undefined;

    override on(event: string, listener: Listener): () => void {
      return super.on(event, (payload) => listener(this.#sharing?.restore(payload) ?? payload));
    }

    override runTests(files: File[], ...rest: never[]): Promise<void> {
      const contexts = [...new Set(files.map(({ context }) => context))].filter(
        ({ config }) => !isIsolated(config),
      );
      if (contexts.length === 0) return super.runTests(files, ...rest);
      const { FileSharing } = require('./file-sharing') as typeof Sharing;
      this.#sharing = new FileSharing(files, contexts);
      for (const text of this.#sharing.warnings) process.stderr.write(`fixture-preset: ${text}\n`);
      return super.runTests(this.#sharing.files, ...rest);
    }
  }
  return SharingRunner as unknown as T;
}

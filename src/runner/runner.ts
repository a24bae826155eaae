// Jest's `runner`: the default one, which also ends the fixtures that outlive a file.
import fs from 'node:fs';
import { callFromNowhere, dropOwnFrames } from '../definitions/site';
import { findConftests, isConftest } from '../lifecycle/conftests';
import { readSettings, type Settings } from '../lifecycle/settings';
import { loadFromJest } from '../internals/installed';
import type { GlobalConfig } from '../internals/jest-types';
import { type Announcement, JOIN_EVENT, newRun, type Project, type Run, RUN_KEY } from '../ipc/protocol';
import { CASE_EVENTS, type Listener, listenInBand } from '../internals/case-events';
import type { FileResult } from '../internals/jest-types';
import { engineFlags } from './engine-flags';
import { RunRecord } from './run-record';
import { sharingSandboxes } from './sharing-runner';
import { startQuickly } from '../worker/quick-start';
import { Supervisor, type TestFile } from './supervisor';

interface Watcher {
  isInterrupted(): boolean;
  on(event: 'change', listener: (state: { interrupted: boolean }) => void): unknown;
}

interface JestRunner {
  runTests(files: TestFile[], watcher: Watcher, options: { serial: boolean }): Promise<void>;
  on(event: string, listener: Listener): () => void;
}

const { default: BaseRunner } = loadFromJest('jest-runner') as {
  default: new (...args: unknown[]) => JestRunner;
};

/** Bad settings and expressions stop the run here, once, rather than failing every file. */
function readAllSettings(files: readonly TestFile[]): Settings {
  const configs = new Set(files.map(({ context }) => context.config));
  const all = Array.from(configs, (config) =>
    readSettings(config.testEnvironmentOptions.fixturePreset, process.env),
  );
  return all.find(({ marks }) => marks) ?? (all[0] as Settings);
}

/** One file for each conftest, and those that seem to declare options themselves. */
function likelyToDeclareOptions(files: readonly TestFile[]): TestFile[] {
  const seen = new Set<string | undefined>([undefined]);
  return files.filter(({ path, context }) => {
    const closest = findConftests(context.config, path).at(-1);
    return seen.size < seen.add(closest).size || /\boption\s*\(/.test(fs.readFileSync(path, 'utf8'));
  });
}

type RunnerContext = Partial<Record<keyof Project['changes'], Set<string>>>;

function changesIn({
  changedFiles,
  sourcesRelatedToTestsInChangedFiles: related,
}: RunnerContext = {}): Project['changes'] {
  return {
    ...(changedFiles && { changedFiles: [...changedFiles] }),
    ...(related && { sourcesRelatedToTestsInChangedFiles: [...related] }),
  };
}

class Runner extends sharingSandboxes(BaseRunner) {
  readonly #globalConfig: GlobalConfig;
  readonly #run: Run;
  readonly #changes: Project['changes'];
  #supervisor: Supervisor | undefined;
  #onFailure: Listener | undefined;

  constructor(globalConfig: GlobalConfig, ...rest: unknown[]) {
    // Jest makes a runner for each run, in watch mode too, and sends this configuration to its workers.
    const run = newRun(globalConfig.rootDir);
    super(Object.freeze({ ...globalConfig, [RUN_KEY]: run }), ...rest);
    this.#globalConfig = globalConfig;
    this.#run = run;
    this.#changes = changesIn(rest[0] as RunnerContext | undefined);
  }

  override on(event: string, listener: Listener): () => void {
    if (CASE_EVENTS.has(event)) {
      const stops = [super.on(event, listener), listenInBand(this.#run, event, listener)];
      return () => stops.forEach((stop) => stop());
    }
    if (event === 'test-file-failure') this.#onFailure = listener;
    else if (event !== 'test-file-success') return super.on(event, listener);
    return super.on(event, (payload) => {
      const [file, outcome] = payload as [TestFile, unknown];
      const [result, error] =
        event === 'test-file-success' ? [outcome as FileResult] : [undefined, dropOwnFrames(outcome)];
      return this.#supervisor?.onFile({
        file,
        result,
        error,
        tell: (told) => callFromNowhere(listener, [file, told]),
      });
    });
  }

  override async runTests(
    given: TestFile[] = [],
    watcher: Watcher,
    options: { serial: boolean },
  ): Promise<void> {
    // The last resort, for when the user's settings have replaced both of the preset's other ways.
    let files = given.filter(({ path }) => !isConftest(path));
    if (files.length === 0) return;
    const record = new RunRecord(this.#globalConfig, files);
    files = record.files;
    const settings = readAllSettings(files);
    if (settings.flags.quick) files = likelyToDeclareOptions(files);
    if (files.length === 0) return;

    if (this.planSharing(files, this.#globalConfig)) options = { ...options, serial: true };

    const failFile = (...payload: unknown[]): unknown => this.#onFailure?.(payload);
    const isInterrupted = (): boolean => watcher.isInterrupted();
    const supervisor = new Supervisor(
      this.#run,
      this.#globalConfig,
      files,
      settings,
      record,
      failFile,
      isInterrupted,
      this.#changes,
      options.serial,
    );
    this.#supervisor = supervisor;
    const unsubscribe = super.on(JOIN_EVENT, ([news, project]) =>
      supervisor.onAnnouncement(news as Announcement, project as string),
    );
    // Jest ends its workers as soon as it hears of an interruption, so it hears only after the teardown.
    const patient: Watcher = {
      isInterrupted: () => supervisor.isEnding || watcher.isInterrupted(),
      on: (event, listener) =>
        watcher.on(
          event,
          (state) =>
            void (state.interrupted ? supervisor.end().then(() => listener(state)) : listener(state)),
        ),
    };
    const projects = [...new Set(files.map(({ context }) => context.config))];
    const flags = engineFlags(this.#globalConfig, projects);
    const endQuickStart = startQuickly(this.#globalConfig, projects, options.serial, flags);
    try {
      await super.runTests(files, patient, options);
    } finally {
      endQuickStart();
      await supervisor.end();
      unsubscribe();
    }
  }
}

export = Runner;

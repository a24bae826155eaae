// With `isolate: false`: decides which files share a sandbox, and gives those a configuration that makes Jest let them.
import fs from 'node:fs';
import path from 'node:path';
import { shortPath } from '../definitions/site';
import type { ProjectConfig } from '../internals/jest-types';
import { MOCKING_CALLS, RELOADING_CALLS } from '../internals/registry-calls';
import { standInConfig } from '../internals/stand-ins';
import { chosenEnvironment, isNativeModule } from '../internals/test-files';
import { findConftests } from '../lifecycle/conftests';
import { pragmasOf } from '../lifecycle/pragmas';

export interface File {
  readonly path: string;
  readonly context: { readonly config: ProjectConfig };
}

/** What a folder's conftests mean for its files. */
interface Folder {
  readonly obstacle: Obstacle | undefined;
  /** Files with different `@preload` conftests must not get each other's modules. */
  readonly preloads: readonly string[];
}

/** `chosen`: the user has asked for it, one way or another, and need not be told. */
type Obstacle = 'chosen' | 'native';

const own = (file: string): string => path.join(__dirname, `../${file}.js`);
const STAND_INS = {
  testEnvironment: own('worker/stand-in-environment'),
  testRunner: own('environment/sharing-test-runner'),
  runtime: own('worker/stand-in-runtime'),
};
const NODE = /[\\/]jest-environment-node[\\/]build[\\/]index\.js$/;

const callOf = (names: readonly string[]): RegExp =>
  new RegExp(`\\bjest\\s*\\.\\s*(${names.join('|')})\\s*[(<]`);
const USES_REGISTRY = callOf([...MOCKING_CALLS, ...RELOADING_CALLS, 'requireMock']);
const RELOADS = callOf(RELOADING_CALLS);
const COMMENT_LINE = /^\s*(?:\/\/|\/?\*).*/gm;

const findCall = (call: RegExp, source: string): string | undefined =>
  call.test(source)
    ? call.exec(source.replace(COMMENT_LINE, (line) => (line.includes('*/') ? line : '')))?.[1]
    : undefined;

function whyNoFileCan(config: ProjectConfig): string | undefined {
  if (config.testRunner !== own('environment/test-runner')) return 'the project has another "testRunner"';
  for (const key of ['resetModules', 'automock', 'detectLeaks'] as const)
    if (config[key]) return `"${key}" is on`;
  for (const file of [...config.setupFiles, ...config.setupFilesAfterEnv]) {
    if (isNativeModule(file, config)) return `the setup file ${shortPath(file)} is a native ES module`;
    const call = findCall(RELOADS, fs.readFileSync(file, 'utf8'));
    if (call) return `the setup file ${shortPath(file)} calls jest.${call}()`;
  }
  return undefined;
}

class Project {
  readonly #folders = new Map<string, Folder>();
  readonly #contexts = new Map<string, File['context']>();
  readonly native: string[] = [];

  constructor(private readonly context: File['context']) {}

  /** Nothing, for a file that is to have a sandbox of its own. */
  contextOf(file: string): File['context'] | undefined {
    const { config } = this.context;
    const source = fs.readFileSync(file, 'utf8');
    const environment = chosenEnvironment(source, config);
    const { preloads, obstacle } = this.#folderOf(file);
    if (environment && !this.#isOwnEnvironment(environment)) return undefined;
    if (pragmasOf(file, source).has('isolate')) return undefined;
    const found = obstacle ?? this.#obstacleIn(file, source);
    if (found === 'native') this.native.push(file);
    if (found) return undefined;

    const key = [config.id, ...preloads].join('\n');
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
    const isNode = (each = ''): boolean => each === own('environment') || NODE.test(each);
    return !hasOptions && (file === testEnvironment || (isNode(file) && isNode(testEnvironment)));
  }

  #obstacleIn(file: string, source: string): Obstacle | undefined {
    if (findCall(USES_REGISTRY, source)) return 'chosen';
    return isNativeModule(file, this.context.config) ? 'native' : undefined;
  }

  #folderOf(file: string): Folder {
    let folder = this.#folders.get(path.dirname(file));
    if (folder) return folder;
    const sources = findConftests(this.context.config, file).map(
      (each) => [each, fs.readFileSync(each, 'utf8')] as const,
    );
    folder = {
      obstacle: sources.map(([each, source]) => this.#obstacleIn(each, source)).find(Boolean),
      preloads: sources
        .filter(([each, source]) => pragmasOf(each, source).has('preload'))
        .map(([each]) => each),
    };
    this.#folders.set(path.dirname(file), folder);
    return folder;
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
      const reason = whyNoFileCan(context.config);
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

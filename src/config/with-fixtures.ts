import path from 'node:path';
import type { Config } from '@jest/types';
import { isPlainObject } from '../definitions/plain-data';
import { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import { isThenable, perform, wait, type Work } from '../definitions/work';
import { CONFTEST_PATTERN } from '../lifecycle/conftests';
import { checkConfig, Place } from './check-config';
import { isJoinedModule, type JoinedKey, writeJoinedModule } from './joined-module';
import { defaultExport, findModule, findPreset, loadModule } from './named-modules';
import { isOwnFile, JEST_RUNNER, OWN_FILES, OWN_FOLDER } from './own-files';
import { DEFAULT_PATTERNS, OWN_PATTERN } from './preset';
import { configFolders, rootFolders } from './root-folder';
import { warnOnce } from './warn';

type Options = Config.InitialOptions;

/** The project's Jest may have other types than this package sees, and neither is assignable to the other. */
type AnyConfig = { [Key in keyof Config.InitialOptions]?: unknown };

/** A configuration at some place in the file that holds it. */
interface Origin {
  readonly place: Place;
  /** Where that file may be. */
  readonly folders: readonly string[];
  readonly isInline: boolean;
}

const CIRCUS = /^(jest-)?circus$|(^|[\\/])jest-circus[\\/](build[\\/])?runner(\.js)?$/;
const JEST_RUNTIME = /^jest-runtime$|[\\/]jest-runtime[\\/]build[\\/]index\.js$/;

function notFound(place: Place, key: string, name: string, roots: readonly string[]): never {
  return place.refuse(
    key,
    `names ${show(name)}, which was not found from ${roots[0]}. Install it, or correct the path. ` +
      'If Jest finds it without withFixtures(), set "rootDir" to an absolute path.',
  );
}

function* readPreset({ preset }: Options, roots: readonly string[], place: Place): Work<Options> {
  if (!preset) return {};
  const loaded = loadModule(findPreset(preset, roots) ?? notFound(place, 'preset', preset, roots));
  const exported = defaultExport(isThenable(loaded) ? yield* wait(loaded) : loaded);
  const options = isThenable(exported) ? yield* wait(exported) : exported;
  if (!isPlainObject(options))
    return place.refuse('preset', `must export an object, but gives ${show(options)}.`);
  checkConfig(options, place.inside('preset'));
  return options;
}

/** The modules of which Jest takes one. A project's own is joined to ours, or stays where fixtures can do without. */
function chooseModules(given: Options, roots: readonly string[], place: Place): Options {
  const { testRunner, runtime } = given;
  if (testRunner && !CIRCUS.test(testRunner) && !isOwnFile(testRunner)) {
    place.refuse(
      'testRunner',
      `is ${show(testRunner)}, but fixtures work only with jest-circus, Jest's default. ` +
        'Remove it, or leave this project out of withFixtures().',
    );
  }
  const join = (key: JoinedKey, name: string | null | undefined): string => {
    if (!name) return OWN_FILES[key];
    if (isOwnFile(name) || isJoinedModule(name)) return name;
    return writeJoinedModule(key, findModule(name, roots) ?? notFound(place, key, name, roots));
  };
  const runner: unknown = Array.isArray(given.runner) ? given.runner[0] : given.runner;
  return {
    testRunner: OWN_FILES.testRunner,
    ...(!given.testEnvironment && { testEnvironment: OWN_FILES.testEnvironment }),
    ...((!runner || JEST_RUNNER.test(runner as string)) && { runner: OWN_FILES.runner }),
    ...(!given.filter && { filter: OWN_FILES.filter }),
    runtime: join('runtime', runtime && JEST_RUNTIME.test(runtime) ? undefined : runtime),
    dependencyExtractor: join('dependencyExtractor', given.dependencyExtractor),
  };
}

function extendPatterns(given: Options): Options {
  const extended = (key: keyof typeof DEFAULT_PATTERNS, pattern: string): Options => {
    const patterns: readonly string[] = given[key] ?? DEFAULT_PATTERNS[key];
    return { [key]: patterns.includes(pattern) ? [...patterns] : [...patterns, pattern] };
  };
  const isIgnored = !given.transformIgnorePatterns && OWN_FOLDER.split(path.sep).includes('node_modules');
  return {
    ...extended('testPathIgnorePatterns', CONFTEST_PATTERN),
    ...extended('coveragePathIgnorePatterns', CONFTEST_PATTERN),
    ...(!isIgnored && extended('transformIgnorePatterns', OWN_PATTERN)),
  };
}

/** Jest itself puts the preset's setup files before the configuration's. */
function addSetupFile(config: Options, preset: Options): Options {
  const own = config.setupFilesAfterEnv ?? [];
  const isThere = [...(preset.setupFilesAfterEnv ?? []), ...own].some(isOwnFile);
  return isThere ? {} : { setupFilesAfterEnv: [OWN_FILES.setupFile, ...own] };
}

function* addToProjects(projects: readonly unknown[], origin: Origin): Work<Options> {
  const results: unknown[] = [];
  for (const [index, project] of projects.entries()) {
    const key = `projects[${index}]`;
    if (typeof project !== 'string' && !isPlainObject(project))
      origin.place.refuse(key, `must be a path or a configuration object, but is ${show(project)}.`);
    const inner = { ...origin, place: origin.place.inside(key), isInline: true };
    results.push(isPlainObject(project) ? yield* addTo(project, inner) : project);
  }
  return { projects: results as Options['projects'] };
}

/** Jest gives a project nothing of the configuration that lists it. */
function checkSharedSettings({ projects, testEnvironmentOptions }: Options): void {
  const isItself = (project: unknown): boolean =>
    typeof project === 'string' && /^(<rootDir>|\.)(\/(jest\.config\.\w+)?)?$/.test(project);
  if (!projects?.length || !testEnvironmentOptions?.fixturePreset || projects.some(isItself)) return;
  warnOnce('"testEnvironmentOptions.fixturePreset" has no effect beside "projects". Set it in each project.');
}

function* addTo(config: Record<string, unknown> & Options, origin: Origin): Work<Options> {
  const { place, folders, isInline } = origin;
  checkConfig(config, place);
  const roots = rootFolders(folders, config.rootDir, isInline);
  const preset = yield* readPreset(config, roots, place);
  const given = { ...preset, ...config };
  checkSharedSettings(given);
  return {
    ...config,
    ...chooseModules(given, roots, place),
    ...extendPatterns(given),
    ...addSetupFile(config, preset),
    ...(given.projects && !isInline && (yield* addToProjects(given.projects, origin))),
  };
}

function adopt(given: unknown, site: Site, folders: readonly string[]): unknown {
  if (isThenable(given)) return Promise.resolve(given).then((config) => adopt(config, site, folders));
  if (typeof given === 'function') {
    return async (...args: unknown[]): Promise<unknown> => {
      // A shared module may have made this function, and the configuration file may be calling it.
      const [caller = '', ...others] = configFolders();
      const all = caller === process.cwd() ? [...folders, caller] : [caller, ...folders, ...others];
      return await adopt((given as (...passed: unknown[]) => unknown)(...args), site, all);
    };
  }
  if (!isPlainObject(given)) {
    throw new UsageError(
      `withFixtures() takes a Jest configuration, a promise of one or a function that gives one, but got ${show(given)}.`,
      site,
    );
  }
  return perform(addTo(given, { place: new Place(site), folders, isInline: false }));
}

/**
 * Adds fixtures to a Jest configuration and its inline `projects`. It changes nothing about how code is
 * found, compiled or run.
 *
 * @example
 * module.exports = withFixtures({ preset: 'ts-jest', testEnvironment: 'jsdom' });
 */
export function withFixtures<Args extends unknown[], Given extends AnyConfig = Config.InitialOptions>(
  config: (...args: Args) => Given | PromiseLike<Given>,
): (...args: Args) => Promise<Given>;
export function withFixtures<Given extends AnyConfig = Config.InitialOptions>(
  config: PromiseLike<Given>,
): Promise<Given>;
export function withFixtures<Given extends AnyConfig = Config.InitialOptions>(config: Given): Given;
export function withFixtures(config: unknown, ...others: unknown[]): unknown {
  // `projects.map(withFixtures)` passes an index.
  if (others.length > 0 && typeof others[0] !== 'number') {
    throw new UsageError(
      `withFixtures() takes one configuration, but also got ${show(others[0])}. ` +
        'Its settings go under "testEnvironmentOptions.fixturePreset".',
    );
  }
  return adopt(config, Site.here(), configFolders());
}

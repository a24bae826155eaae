import { isPlainObject } from '../definitions/plain-data';
import type { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';

type Kind = readonly [accepts: (value: unknown) => boolean, expected: string];

const isString = (value: unknown): boolean => typeof value === 'string';
const PATH: Kind = [isString, 'a path or the name of a package'];
const STRINGS: Kind = [(value) => Array.isArray(value) && value.every(isString), 'an array of strings'];
const OBJECT: Kind = [isPlainObject, 'an object'];

/** The keys that `withFixtures` reads or promises to keep. Jest checks the others. */
const KINDS: Readonly<Record<string, Kind>> = {
  preset: PATH,
  rootDir: [isString, 'a path'],
  testEnvironment: PATH,
  testRunner: PATH,
  runner: [(value) => isString(Array.isArray(value) ? value[0] : value), PATH[1]],
  runtime: PATH,
  resolver: PATH,
  filter: PATH,
  dependencyExtractor: PATH,
  setupFiles: STRINGS,
  setupFilesAfterEnv: STRINGS,
  testPathIgnorePatterns: STRINGS,
  coveragePathIgnorePatterns: STRINGS,
  transformIgnorePatterns: STRINGS,
  transform: OBJECT,
  testEnvironmentOptions: OBJECT,
  projects: [Array.isArray, 'an array of paths and configurations'],
};

/** A place in the configuration, for errors. */
export class Place {
  constructor(
    private readonly site: Site,
    private readonly prefix = '',
  ) {}

  inside(key: string): Place {
    return new Place(this.site, `${this.prefix}${key}.`);
  }

  refuse(key: string, problem: string): never {
    throw new UsageError(
      `The configuration given to withFixtures() is not valid. "${this.prefix}${key}" ${problem}`,
      this.site,
    );
  }
}

export function checkConfig(config: Readonly<Record<string, unknown>>, place: Place): void {
  for (const [key, [accepts, expected]] of Object.entries(KINDS)) {
    const value = config[key];
    if (value !== undefined && value !== null && !accepts(value))
      place.refuse(key, `must be ${expected}, but is ${show(value)}.`);
  }
}

// Which files can share a sandbox, as far as their source and their project's configuration tell.
import fs from 'node:fs';
import path from 'node:path';
import { OWN_CODE, shortPath } from '../definitions/site';
import type { ProjectConfig } from '../internals/jest-types';
import { MOCKING_CALLS, RELOADING_CALLS } from '../internals/registry-calls';
import { isNativeModule } from '../internals/test-files';
import { pragmasOf } from '../lifecycle/pragmas';

export type Obstacle = 'module registry' | 'native ES module';

export const ownFile = (file: string): string => path.join(OWN_CODE, `${file}.js`);

const callOf = (names: readonly string[]): RegExp =>
  new RegExp(`\\bjest\\s*\\.\\s*(${names.join('|')})\\s*[(<]`);
const USES_REGISTRY = callOf([...MOCKING_CALLS, ...RELOADING_CALLS, 'requireMock']);
const RELOADS = callOf(RELOADING_CALLS);
/** Without what follows the end of a block comment. */
const COMMENT_LINE = /^[ \t]*(?:\/\/.*|\/?\*(?:(?!\*\/).)*$)/gm;
const JESTS_NODE = /[\\/]jest-environment-node[\\/]build[\\/]index\.js$/;

const findCall = (call: RegExp, source: string): string | undefined =>
  call.test(source) ? call.exec(source.replace(COMMENT_LINE, ''))?.[1] : undefined;

export const isNodeEnvironment = (file = ''): boolean =>
  file === ownFile('environment') || JESTS_NODE.test(file);

export function whyNoFileCanShare(config: ProjectConfig): string | undefined {
  if (!config.testRunner.startsWith(OWN_CODE)) return 'the project has another "testRunner"';
  for (const key of ['resetModules', 'automock', 'detectLeaks'] as const)
    if (config[key]) return `"${key}" is on`;
  for (const file of [...config.setupFiles, ...config.setupFilesAfterEnv]) {
    if (isNativeModule(file, config)) return `the setup file ${shortPath(file)} is a native ES module`;
    const call = findCall(RELOADS, fs.readFileSync(file, 'utf8'));
    if (call) return `the setup file ${shortPath(file)} calls jest.${call}()`;
  }
  return undefined;
}

export function obstacleIn(file: string, source: string, config: ProjectConfig): Obstacle | undefined {
  if (findCall(USES_REGISTRY, source)) return 'module registry';
  return isNativeModule(file, config) ? 'native ES module' : undefined;
}

export interface Place {
  /** Names the sandbox. Files with different `@preload` conftests must not get each other's modules. */
  readonly key: string;
  readonly obstacle: Obstacle | undefined;
}

/** Where code belongs that has these conftests. */
export function placeUnder(conftests: readonly string[], config: ProjectConfig): Place {
  const sources = conftests.map((file) => [file, fs.readFileSync(file, 'utf8')] as const);
  const preloads = sources.filter(([file, source]) => pragmasOf(file, source).has('preload'));
  return {
    key: [config.id, ...preloads.map(([file]) => file)].join('\n'),
    obstacle: sources.map(([file, source]) => obstacleIn(file, source, config)).find(Boolean),
  };
}

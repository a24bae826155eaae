import type { Search } from '../internals/test-search';
import { isKnownTypeScript, typeScriptVersion } from '../internals/typescript';
import { OWN_FILES } from './own-files';

const LAST_MAJOR = 7;

/** A package manager gives this package a TypeScript of its own where the project's does not fit, and says nothing. */
export function checkTypeScript({ config, testFiles }: Search): string[] {
  const version = testFiles.some((file) => /\.[cm]?tsx?$/.test(file)) && typeScriptVersion(config.rootDir);
  if (!version || isKnownTypeScript(version, LAST_MAJOR)) return [];
  const isCompiledHere = config.transform.some(([, file]) => file === OWN_FILES.typeScriptTransform);
  const compiler = isCompiledHere ? `, and tests are compiled with ${typeScriptVersion(__dirname)}` : '';
  return [
    `This project has TypeScript ${version}, but the supported versions are 5.4 to ${LAST_MAJOR}. ` +
      `The types of fixtures may not compile${compiler}. Install a supported version.`,
  ];
}

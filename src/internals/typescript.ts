import { createRequire } from 'node:module';
import path from 'node:path';

/** The version of the TypeScript that a folder sees, without loading it. */
export function typeScriptVersion(folder: string): string | undefined {
  try {
    const load = createRequire(path.join(folder, 'package.json'));
    return (load('typescript/package.json') as { version: string }).version;
  } catch {
    return undefined;
  }
}

/** Whether a version is 5.4 or later, and of a major no later than `lastMajor`. */
export function isKnownTypeScript(version: string, lastMajor: number): boolean {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return (major > 5 || (major === 5 && minor >= 4)) && major <= lastMajor;
}

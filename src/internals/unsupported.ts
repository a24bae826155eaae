import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { loadFromJest } from './installed';

/** For a Jest that behaves otherwise than the known ones, where going on could give a wrong result. */
export function unsupportedJest(difference: string): UsageError {
  const { version } = loadFromJest('jest-circus', '/package.json') as { version: string };
  return new UsageError(
    `fixture-preset cannot work with Jest ${version}: ${difference}. ` +
      'Update fixture-preset, or go back to an earlier version of Jest.',
    Site.builtIn,
  );
}

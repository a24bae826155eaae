import { jestVersion } from './installed';

/** This Jest differs from the known ones in a way that only keeps files from sharing a sandbox. */
export class CannotShare extends Error {
  constructor(difference: string) {
    super(`Despite isolate: false, each file ran isolated, since in Jest ${jestVersion()} ${difference}.`);
  }
}

// jest-circus copies a file's result out of the sandbox descriptor by descriptor, which takes a twentieth of the
// time of a file with thousands of tests. It leaves a getter as it is, so a quicker copy can pass through as one.
import { copyIfFlat } from './flat-copy';

type Members = Record<string, unknown>;

const INITIALIZER = /[\\/]jest-circus[\\/]build[\\/](?:[\w-]+[\\/])?jestAdapterInit\.js$/;
const RUN = 'runAndTransformResultsToJestFormat';
const KEY = 'testResults';
/** Fewer are not worth it. */
const MANY = 100;

/** On Jest's copy, which alone is of this realm, it becomes an ordinary property at its first use. */
function passingThrough(tests: unknown): PropertyDescriptor {
  const settle = (owner: object, value: unknown): void =>
    void Object.defineProperty(owner, KEY, { value, writable: true });
  return {
    get(this: object): unknown {
      if (this instanceof Object) settle(this, tests);
      return tests;
    },
    set(this: object, value: unknown): void {
      settle(this, value);
    },
  };
}

function copyTests(result: Members): Members {
  const tests = result[KEY];
  if (!Array.isArray(tests) || tests.length < MANY) return result;
  const copies = Array.from(tests as Members[], copyIfFlat);
  return copies.includes(undefined) ? result : Object.defineProperty(result, KEY, passingThrough(copies));
}

/** `exported` is what Jest has loaded from `file` for itself. */
export function withQuickResults(file: string, exported: unknown): unknown {
  const run = INITIALIZER.test(file) && (exported as Members | undefined)?.[RUN];
  if (typeof run !== 'function') return exported;
  const quickly = async (...args: unknown[]): Promise<Members> =>
    copyTests(await (run as (...given: unknown[]) => Promise<Members>)(...args));
  return { ...(exported as Members), [RUN]: quickly };
}

import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isObject } from './plain-data';

export const OWN_CODE = path.resolve(__dirname, '..') + path.sep;
const STARTING_FOLDER = process.cwd();
const FRAME = /^\s+at /;
const POSITION = /^\s+at (?:async )?(?:.*? \()?(.+):(\d+):\d+\)?$/;
const MODULE_LOADER = /[\\/]jest-runtime[\\/]build[\\/]|^node:internal\/(vm|modules)\//;
const TEST_FRAMEWORK = /[\\/]jest-(circus|each)[\\/]build[\\/]/;

const toPath = (file: string): string => (file.startsWith('file:') ? fileURLToPath(file) : file);

export function shortPath(file: string): string {
  return path.relative(STARTING_FOLDER, file).replaceAll(path.sep, '/');
}

export function withoutOwnFrames(stack: string): string {
  return stack
    .split('\n')
    .filter(
      (line) => !(FRAME.test(line) && (line.includes(OWN_CODE) || line.endsWith('.next (<anonymous>)'))),
    )
    .join('\n');
}

/** Changes the error in place, and returns it. */
export function dropOwnFrames<T>(error: T): T {
  const { stack } = (isObject(error) ? error : {}) as Partial<Error>;
  if (typeof stack === 'string') Reflect.set(error as object, 'stack', withoutOwnFrames(stack));
  return error;
}

/** Calls `fn` so that no stack made inside it shows the caller, not even as one that awaits it. */
export function callFromNowhere<T>(fn: (argument: T) => unknown, argument: T): Promise<unknown> {
  // V8 follows a chain of promises as far as their own resolving functions, so these are wrapped.
  return new Promise((resolve, reject) => {
    Promise.resolve(argument)
      .then(fn)
      .then(
        (value) => resolve(value),
        (error: unknown) => reject(error),
      );
  });
}

/** A place in the user's code. Reading a stack loads source maps, so that waits until it is shown. */
export class Site {
  static readonly builtIn = new Site({});

  readonly #origin: { stack?: string };
  #frames: string[] | undefined;
  #text: string | undefined;

  constructor(origin: { stack?: string }) {
    this.#origin = origin;
  }

  static here(): Site {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 10;
    const origin = new Error();
    Error.stackTraceLimit = limit;
    return new Site(origin);
  }

  get frames(): readonly string[] {
    return (this.#frames ??= withoutOwnFrames(this.#origin.stack ?? '')
      .split('\n')
      .filter((line) => FRAME.test(line)));
  }

  get #position(): RegExpExecArray | undefined {
    const frame = this.frames.find((line) => POSITION.test(line) && !TEST_FRAMEWORK.test(line));
    return POSITION.exec(frame ?? '') ?? undefined;
  }

  get file(): string | undefined {
    const file = this.#position?.[1];
    return file && toPath(file);
  }

  /** As in `conftest.ts:12`. */
  toString(): string {
    return (this.#text ??= this.file ? `${shortPath(this.file)}:${this.#position?.[2]}` : 'built-in');
  }
}

/** The file whose top-level code led to the present call, and whether a module loader is running it. */
export function callingModule(): { file: string | undefined; loading: boolean } {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_, calls): NodeJS.CallSite[] => calls;
  Error.stackTraceLimit = 50;
  const calls = new Error().stack as unknown as NodeJS.CallSite[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });

  let file: string | undefined;
  for (const call of calls) {
    const name = call.getFileName();
    if (!name || name.startsWith(OWN_CODE)) continue;
    if (MODULE_LOADER.test(name)) return { file, loading: true };
    if (TEST_FRAMEWORK.test(name) || name.startsWith('node:')) break;
    file = toPath(name);
  }
  return { file, loading: false };
}

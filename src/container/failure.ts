import { types } from 'node:util';
import { EarlyEnd } from '../definitions/outcome';
import { isObject } from '../definitions/plain-data';
import { dropOwnFrames, type Site, withoutOwnFrames } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';

/** What a fixture, hook or rows function threw, under a heading that says which one it was. */
export class Failure extends Error {
  /** Not `cause`, which Jest would print a second time. */
  readonly #thrown: unknown;

  constructor(heading: string, thrown: unknown, site: Site) {
    const { message, stack, cause, errors } = (isObject(thrown) ? thrown : {}) as Partial<AggregateError>;
    const text = typeof message === 'string' ? message : `thrown: ${show(thrown)}`;
    const trace = typeof stack === 'string' ? withoutOwnFrames(stack) : '';
    const body = trace.includes(text) ? trace : `${text}${trace && `\n${trace}`}`;
    // Jest shows a message twice unless the stack holds it word for word, so it takes in the error's name.
    const firstLineEnd = `${body}\n`.indexOf('\n');
    const summary = body.slice(0, Math.max(body.indexOf(text) + text.length, firstLineEnd));
    super(`${heading}:\n${summary}`, cause === undefined ? undefined : { cause });
    this.#thrown = thrown;
    if (types.isNativeError(cause)) dropOwnFrames(cause);
    if (Array.isArray(errors))
      Object.defineProperty(this, 'errors', { value: errors, configurable: true, writable: true });

    // An error from deep inside a library may name no line of the user's, so the definition follows.
    const place = site.file && body.includes(site.file) ? [] : site.frames.slice(0, 1);
    this.stack = [`${heading}:`, body, ...place].join('\n');
  }

  /** The value that the user's code threw. */
  static unwrap(error: unknown): unknown {
    return error instanceof Failure ? Failure.unwrap(error.#thrown) : error;
  }
}

/** Whether the engine made it, rather than the user's code. */
export function isEngineError(thrown: unknown): boolean {
  return thrown instanceof Failure || thrown instanceof UsageError || thrown instanceof EarlyEnd;
}

/** Puts an error under a heading, unless it explains itself or only ends a test early. */
export function blame(heading: string, thrown: unknown, site: Site): unknown {
  return isEngineError(thrown) ? thrown : new Failure(heading, thrown, site);
}

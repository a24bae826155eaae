import { EarlyEnd } from '../definitions/outcome';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { relatedTexts, textOf } from './error-text';

/** What a fixture, hook or rows function threw, under a heading that says which one it was. */
export class Failure extends Error {
  /** Not `cause`, which Jest would print a second time. */
  readonly #thrown: unknown;

  constructor(heading: string, thrown: unknown, site: Site) {
    const { summary, whole } = textOf(thrown);
    // Jest shows a message twice unless the stack holds it word for word.
    super(`${heading}:\n${summary}`);
    this.#thrown = thrown;
    // An error from deep inside a library may name no line of the user's, so the definition follows.
    const place = site.file && whole.includes(site.file) ? [] : site.frames.slice(0, 1);
    this.stack = [`${heading}:`, whole, ...place, ...relatedTexts(thrown)].join('\n');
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

import type { Definition } from '../definitions/fixture';
import { Site } from '../definitions/site';

/** How to have a fixture last longer, as the start of a sentence. A built-in's scope is not the user's to change. */
export function howToWiden(name: string, { site, makeFor }: Definition): string {
  if (site !== Site.builtIn) return `Widen the scope of "${name}"`;
  if (makeFor) return 'Ask for it in a fixture with the scope "describe" or "module"';
  return name === 'tmpPath' ? 'Use tmpPathFactory' : `Ask for "${name}" in a test`;
}

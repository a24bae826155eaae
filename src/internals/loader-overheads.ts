// Work that Jest's runtime repeats for each module, with the same result. Each short cut is taken only where the
// code that it replaces is the one that is known.
import { hasMethod, type ResolveOptions, type Resolver } from './runtime-parts';

type Members = Record<string, unknown>;

const MERGES_OPTIONS = /\{\s*return \{\s*\.\.\.options,\s*\.\.\.this\._coverageOptions\s*\};\s*\}$/;
const ASKS_RESOLVER =
  /this\.resolver\.resolveModule\(from, to, resolveOptions\);\s*cache\.set\(key, resolved\);/;

/** Merging two objects is slow where every sandbox brings new ones. */
function keepTransformOptions(runtime: Members): void {
  const merge = runtime._getFullTransformationOptions as (options?: object) => object;
  if (!MERGES_OPTIONS.test(String(merge))) return;
  let usual: object | undefined;
  runtime._getFullTransformationOptions = (options?: object): object =>
    options ? merge.call(runtime, options) : (usual ??= merge.call(runtime));
}

/** Jest 30.5 remembers resolutions for each sandbox, which costs more than asking a resolver that remembers them. */
function skipResolutionMap(runtime: Members, resolver: Resolver): void {
  const resolution = runtime._resolution as Members;
  if (!hasMethod(resolution, 'resolveCached', 4) || !ASKS_RESOLVER.test(String(resolution.resolveCached)))
    return;
  resolution.resolveCached = (from: string, to: string, _: unknown, options: ResolveOptions): string =>
    resolver.resolveModule(from, to, options);
}

export function trimLoader(runtime: object, resolver: Resolver): void {
  keepTransformOptions(runtime as Members);
  skipResolutionMap(runtime as Members, resolver);
}

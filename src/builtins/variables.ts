// Patches of environment variables. Each sandbox has a copy of the environment; child processes and Node itself
// read the real one, and so does whatever compiles the project's modules, which must not see a patch.
import { Layers } from './layers';
import type { Sandbox } from './sandbox';

type Value = string | undefined;
type Variables = NodeJS.ProcessEnv;

/** A patch for every sandbox of the process, also for those that start later. */
interface WidePatch {
  readonly name: string;
  readonly value: Value;
  readonly undos: (() => void)[];
}

const layers = new Layers<Value>();
const widePatches = new Set<WidePatch>();
const processes = new Set<WeakRef<NodeJS.Process>>();
let isCompilerShielded = false;

const read = (env: Variables, name: string): Value => (Object.hasOwn(env, name) ? env[name] : undefined);
const originals = (): [string, Value][] => layers.originals(process.env) as [string, Value][];

function write(env: Variables, name: string, value: Value): void {
  if (value === undefined) Reflect.deleteProperty(env, name);
  else env[name] = value;
}

function patch(env: Variables, name: string, value: Value): () => void {
  const slot = { read: () => read(env, name), write: (state: Value) => write(env, name, state) };
  return layers.add(env, name, slot, () => slot.write(value));
}

/** Gives the real environment its own values, until the result is called. */
function liftPatches(): () => void {
  const undos = originals().map(([name, value]) => patch(process.env, name, value));
  return () => undos.forEach((undo) => undo());
}

/** Sets or deletes a variable, and gives the function that undoes it. */
export function patchVariable(sandbox: Sandbox, name: string, value: Value, isWide: boolean): () => void {
  if (!isCompilerShielded) sandbox.whileCompiling(liftPatches);
  isCompilerShielded = true;
  const others = isWide ? [...processes].flatMap((each) => each.deref() ?? []).map(({ env }) => env) : [];
  const undos = Array.from(new Set([sandbox.global.process.env, process.env, ...others]), (env) =>
    patch(env, name, value),
  );
  const wide = { name, value, undos };
  if (isWide) widePatches.add(wide);
  return () => {
    widePatches.delete(wide);
    for (const undo of undos) undo();
  };
}

/** A new sandbox has copied the patches of the moment, and would keep them beyond their end. */
export function adoptVariables({ global }: Sandbox): void {
  for (const each of processes) if (!each.deref()) processes.delete(each);
  processes.add(new WeakRef(global.process));
  const { env } = global.process;
  for (const [name, value] of originals())
    if (read(env, name) === read(process.env, name)) write(env, name, value);
  for (const { name, value, undos } of widePatches) undos.push(patch(env, name, value));
}

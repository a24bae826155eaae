// Patches of environment variables. Each sandbox has a copy of the environment; child processes and Node itself
// read the real one, and so does whatever compiles the project's modules, which must not see a patch.
import { isObject } from '../definitions/plain-data';
import { Layers, type Patch } from './layers';
import type { Sandbox } from './sandbox';

type Value = string | undefined;
type Variables = NodeJS.ProcessEnv;

/** A patch for every sandbox of the process, also for those that start later. */
interface WidePatch {
  readonly name: string;
  readonly value: Value;
  readonly parts: Patch[];
}

const layers = new Layers<Value>();
const widePatches = new Set<WidePatch>();
const processes = new Set<WeakRef<NodeJS.Process>>();
/** Not by `deref`, which keeps its target from a collection that is under way, and so every finished sandbox. */
const forgetter = new FinalizationRegistry((each: WeakRef<NodeJS.Process>) => processes.delete(each));
let isCompilerShielded = false;

const read = (env: Variables, name: string): Value => (Object.hasOwn(env, name) ? env[name] : undefined);
const originals = (): [string, Value][] => layers.originals(process.env) as [string, Value][];

function write(env: Variables, name: string, value: Value): void {
  if (value === undefined) Reflect.deleteProperty(env, name);
  else env[name] = value;
}

function patch(env: Variables, name: string, value: Value): Patch {
  const slot = { read: () => read(env, name), write: (state: Value) => write(env, name, state) };
  return layers.add(env, name, slot, () => slot.write(value));
}

/** After `process.env = { ...process.env }` the copy has the patch too, and would keep it. */
function patchIn(owner: NodeJS.Process, name: string, value: Value): Patch {
  const { env } = owner;
  // Where the patch gives the process's own value, an environment that was saved earlier looks just like a copy.
  const real = new Map(originals());
  const isUsual = value === (real.has(name) ? real.get(name) : read(process.env, name));
  const part = patch(env, name, value);
  if (isUsual) return part;
  // A patch for the whole worker must keep no sandbox alive.
  const reference = new WeakRef(owner);
  return {
    renew: () => part.renew(),
    undo(): void {
      const copy = reference.deref()?.env;
      const hasCopied = isObject(copy) && copy !== env && read(copy, name) === read(env, name);
      part.undo();
      if (hasCopied) write(copy, name, read(env, name));
    },
  };
}

/** Gives the real environment its own values, until the result is called. */
function liftPatches(): () => void {
  const lifts = originals().map(([name, value]) => patch(process.env, name, value));
  return () => lifts.forEach((lift) => lift.undo());
}

/** Each sandbox's copy of `process`. */
export function sandboxProcesses(): NodeJS.Process[] {
  return [...processes].flatMap((each) => each.deref() ?? []);
}

/** Sets or deletes a variable. */
export function patchVariable(sandbox: Sandbox, name: string, value: Value, isWide: boolean): Patch {
  if (!isCompilerShielded) sandbox.whileCompiling(liftPatches);
  isCompilerShielded = true;
  const owners = [sandbox.global.process, process, ...(isWide ? sandboxProcesses() : [])];
  const byEnv = new Map(owners.map((owner) => [owner.env, owner]));
  const parts = Array.from(byEnv.values(), (owner) => patchIn(owner, name, value));
  const wide = { name, value, parts };
  if (isWide) widePatches.add(wide);
  return {
    undo(): void {
      widePatches.delete(wide);
      for (const part of parts) part.undo();
    },
    renew(): void {
      if (widePatches.delete(wide)) widePatches.add(wide);
      for (const part of parts) part.renew();
    },
  };
}

/** A new sandbox has copied the patches of the moment, and would keep them beyond their end. */
export function adoptVariables({ global }: Sandbox): void {
  const reference = new WeakRef(global.process);
  processes.add(reference);
  forgetter.register(global.process, reference);
  const { env } = global.process;
  for (const [name, value] of originals())
    if (read(env, name) === read(process.env, name)) write(env, name, value);
  for (const { name, value, parts } of widePatches) parts.push(patchIn(global.process, name, value));
}

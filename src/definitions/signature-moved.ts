// For an old target, Babel and SWC move the body of an async function out of sight, parameters included. What is
// left only hands its arguments on, in one of these forms.
const FORWARDERS = [
  /^function ?[\w$]*\((?:_[x_]?\d*(?:, )?)*\) \{\s*return _[\w$]+\.apply\(this, arguments\);\s*\}$/,
  /^function (_[\w$]+)\(\) \{\s*\1 = [^]{0,40}async_?(?:to_?)?generator[^]*return \1\.apply\(this, arguments\);\s*\}$/i,
  /^function ?\(\) \{\s*var (\w+) = this,\s*(\w+) = arguments;\s*return new Promise\(function ?\(\w+, \w+\) \{\s*var \w+ = \w+\.apply\(\1, \2\);[^]*asyncGeneratorStep/,
  /^function ?\(\) \{\s*return new _?async_?generator\(\w+\.apply\(this, arguments\)\);\s*\}$/i,
];

const FINISHED = { next: (): object => ({ done: true }) };

/**
 * The function that a compiler's forwarder calls. It is found by calling the forwarder while `apply` only
 * takes note, so none of the user's code runs.
 */
export function movedBody(fn: (this: unknown) => unknown, source: string): object | undefined {
  if (!FORWARDERS.some((form) => form.test(source))) return undefined;
  // That of the function's own sandbox.
  const prototype = Object.getPrototypeOf(fn) as object;
  const apply = Reflect.get(prototype, 'apply') as (...args: unknown[]) => unknown;
  const probe = {};
  const called: object[] = [];
  const takeNote = function (this: object, ...args: unknown[]): unknown {
    if (args[0] !== probe) return Reflect.apply(apply, this, args);
    called.push(this);
    return FINISHED;
  };
  if (!Reflect.set(prototype, 'apply', takeNote)) return undefined;
  try {
    Reflect.apply(fn, probe, []);
  } catch {
    // It forwards to something that is not defined yet, as its real call will show if that is still so.
  } finally {
    Reflect.set(prototype, 'apply', apply);
  }
  return called.find((each) => each !== fn);
}

// Runs in each test file's sandbox, before the user's own setup files.
import type { Bridge } from '../runtime/bridge';

// Spelt out rather than imported, so that each file loads one module here and not two.
const bridge = Reflect.get(globalThis, Symbol.for('fixture-preset')) as Bridge | undefined;
bridge?.exposeGlobals();

import {
  type Function as FunctionNode,
  type Identifier,
  type ObjectPattern,
  type Options,
  parseExpressionAt,
} from 'acorn';
import { recoverLowered } from './signature-lowered';
import type { Signature } from './signature-types';

const REST: Signature = {
  kind: 'unreadable',
  reason: 'has a rest element (...) in its first parameter. Only named fixtures are set up: name each one.',
};
const COMPUTED: Signature = {
  kind: 'unreadable',
  reason:
    'has a computed key in its first parameter. Write the name out, or call request.get(name) at run time.',
};
const HIDDEN: Signature = {
  kind: 'unreadable',
  reason:
    'was compiled to older syntax, which hid the names in its first parameter. Compile tests for ES2018 or ' +
    "later: in Babel, targets: { node: 'current' }; in TypeScript or SWC, target: 'es2022'.",
};

// The function is read out of its context, so whatever the context could allow is allowed.
const OPTIONS: Options = {
  ecmaVersion: 'latest',
  allowAwaitOutsideFunction: true,
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true,
  checkPrivateFields: false,
};

function parseFunction(source: string): FunctionNode | undefined {
  const text = source.replace(/\bnew\.target\b|\bimport\.meta\b/g, 'undefined');
  for (const candidate of [`(${text}\n)`, `({${text}\n})`]) {
    try {
      const node = parseExpressionAt(candidate, 0, OPTIONS);
      const method = node.type === 'ObjectExpression' ? node.properties[0] : undefined;
      const fn = method?.type === 'Property' ? method.value : node;
      if (fn.type === 'FunctionExpression' || fn.type === 'ArrowFunctionExpression') return fn;
    } catch {
      // A method parses only inside an object literal, which is the next candidate.
    }
  }
  return undefined;
}

/** With a default for the whole pattern, plain Jest can call the function, so nothing in it is refused. */
function readPattern(pattern: ObjectPattern, hasDefault: boolean, takesDone: boolean): Signature {
  const names = new Set<string>();
  const required = new Set<string>();
  for (const property of pattern.properties) {
    if (property.type === 'RestElement' || (property.computed && property.key.type !== 'Literal')) {
      if (hasDefault) continue;
      return property.type === 'RestElement' ? REST : COMPUTED;
    }
    const { key, value } = property;
    const name = key.type === 'Literal' ? String(key.value) : (key as Identifier).name;
    names.add(name);
    if (value.type !== 'AssignmentPattern') required.add(name);
  }
  const defaulted = [...names].filter((name) => !required.has(name));
  return { kind: 'names', names: [...names], defaulted, hasDefault, takesDone };
}

function readFunction(fn: FunctionNode): Signature {
  const [first, second] = fn.params;
  const hasDefault = first?.type === 'AssignmentPattern';
  const target = hasDefault ? first.left : first;
  const takesDone = second?.type === 'Identifier';
  if (target?.type === 'ObjectPattern') return readPattern(target, hasDefault, takesDone);

  const lowered = recoverLowered(fn);
  switch (lowered?.kind) {
    case 'names': {
      const { hasRest, ...read } = lowered;
      read.hasDefault ||= hasDefault;
      return hasRest && !read.hasDefault ? REST : { ...read, takesDone };
    }
    case 'pattern':
      return readPattern(lowered.pattern, hasDefault || lowered.hasDefault, takesDone);
    case 'inner':
      return readFunction(lowered.fn);
    case 'hidden':
      return HIDDEN;
    default:
      return { kind: first?.type === 'Identifier' || first?.type === 'ArrayPattern' ? 'plain' : 'none' };
  }
}

export function parseSignature(source: string): Signature {
  const fn = parseFunction(source);
  return fn ? readFunction(fn) : { kind: 'plain' };
}

// Which of this package's or Jest's functions an expression names, however it was imported or extended.
import type { Rule, Scope } from 'eslint';
import type * as Tree from 'estree';
import { keyOf, listedName, parentOf, textOf, unwrap, variableOf } from './syntax';

/** `test.concurrent.only` is `['test', 'concurrent', 'only']`. A call on the way is `CALL`. */
export type ApiPath = readonly string[];
export const CALL = '()';
/** Stands first for an import from a module of the project, whose name does not tell what it is. */
export const UNKNOWN = '?';

const OURS = /^(fixture-preset|@jest\/globals)$/;
const OTHER_RUNNERS = /^(vitest|@playwright\/|@rstest\/|node:test$|bun:test$|ava$|mocha$|tap$|tape$|uvu$)/;
const EXTENDED_TEST = /[a-z](Test|It)$/;
export const HOOKS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'];
const MEMBERS_OF_TEST = ['describe', ...HOOKS];
const SPELLINGS = new Map<string, ApiPath>([
  ['it', ['test']],
  ['fit', ['test', 'only']],
  ['xit', ['test', 'skip']],
  ['xtest', ['test', 'skip']],
  ['fdescribe', ['describe', 'only']],
  ['xdescribe', ['describe', 'skip']],
]);

const spelt = (name: string): ApiPath => SPELLINGS.get(name) ?? [name];

/** The path of a whole module. */
function ofModule(source: string | undefined): ApiPath | undefined {
  if (source === undefined || OTHER_RUNNERS.test(source)) return undefined;
  return OURS.test(source) ? [] : [UNKNOWN];
}

function withMember(path: ApiPath | undefined, name: string | undefined): ApiPath | undefined {
  if (!path || name === undefined) return undefined;
  if (path.length === 0) return spelt(name);
  if (path.length > 1) return [...path, name];
  if (path[0] === 'test' && MEMBERS_OF_TEST.includes(name)) return [name];
  if (path[0] !== UNKNOWN) return [...path, name];
  // One file is linted at a time, so a `test` from the project's own module is known by its name alone.
  if (['test', 'it', 'expect', ...MEMBERS_OF_TEST].includes(name)) return spelt(name);
  return EXTENDED_TEST.test(name) ? ['test'] : [UNKNOWN, name];
}

function ofBinding(
  context: Rule.RuleContext,
  definition: Scope.Definition,
  seen: Set<Tree.Node>,
): ApiPath | undefined {
  if (definition.type === 'ImportBinding') {
    const module = ofModule(textOf(definition.parent.source));
    const { node } = definition;
    if (node.type === 'ImportSpecifier') return withMember(module, listedName(node.imported));
    return node.type === 'ImportDefaultSpecifier' && module?.length
      ? withMember(module, node.local.name)
      : module;
  }
  if (definition.type !== 'Variable' || !definition.node.init) return undefined;
  const { id, init } = definition.node;
  const whole = apiPath(context, init, seen);
  if (id === definition.name) {
    const isOwnModule = whole?.length === 1 && whole[0] === UNKNOWN;
    return isOwnModule && /^(test|it)$/.test(definition.name.name) ? ['test'] : whole;
  }
  const property = parentOf(definition.name);
  return property?.type === 'Property' && parentOf(property) === id
    ? withMember(whole, keyOf(property))
    : undefined;
}

export function apiPath(
  context: Rule.RuleContext,
  given: Tree.Node,
  seen = new Set<Tree.Node>(),
): ApiPath | undefined {
  const node = unwrap(given);
  if (seen.has(node)) return undefined;
  seen.add(node);
  switch (node.type) {
    case 'Identifier': {
      const definition = variableOf(context, node)?.defs.at(-1);
      return definition ? ofBinding(context, definition, seen) : spelt(node.name);
    }
    case 'MemberExpression':
      return withMember(apiPath(context, node.object, seen), keyOf(node));
    case 'AwaitExpression':
      return node.argument.type === 'ImportExpression' ? ofModule(textOf(node.argument.source)) : undefined;
    case 'TaggedTemplateExpression':
    case 'CallExpression': {
      const callee = apiPath(context, node.type === 'CallExpression' ? node.callee : node.tag, seen);
      const name = callee?.join('.');
      if (name === 'require' && node.type === 'CallExpression') return ofModule(textOf(node.arguments[0]));
      return name === 'test.extend' ? ['test'] : callee && [...callee, CALL];
    }
    default:
      return undefined;
  }
}

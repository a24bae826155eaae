import type { Rule } from 'eslint';
import type * as Tree from 'estree';
import { declarationOf, givenFunctions } from '../declarations';
import { ruleMeta } from '../rule-meta';
import { type FunctionNode, keyOf, parametersOf, parentOf, variableOf } from '../syntax';

const MEMBERS_OF_DONE = ['fail', 'call', 'apply', 'bind', 'length', 'name'];

/** Whether the body reads fixtures out of what is Jest's `done`, or has no use for it. */
function isMistakenForFixtures(context: Rule.RuleContext, parameter: Tree.Identifier): boolean {
  const uses = variableOf(context, parameter)?.references ?? [];
  return (
    uses.length === 0 ||
    uses.some(({ identifier }) => {
      const user = parentOf(identifier as Tree.Identifier);
      if (user?.type === 'VariableDeclarator') return user.id.type === 'ObjectPattern';
      return user?.type === 'MemberExpression' && !MEMBERS_OF_DONE.includes(keyOf(user) ?? '');
    })
  );
}

export const destructureFixtures: Rule.RuleModule = {
  meta: ruleMeta('Require a first parameter that shows the names it asks for', {
    plain: 'Fixtures are found by the names in this parameter. Destructure it, as in ({ db }) => ...',
    done: "A plain first parameter is Jest's done. To ask for fixtures, destructure it, as in ({ db }) => ...",
    rest: 'Only named fixtures are set up, so a rest element gets none. Name each one.',
    computed: 'A computed key hides its name. Write the name out, or call request.get(name).',
  }),
  create(context) {
    // One function can be given to several calls.
    const reported = new Set<Tree.Node>();
    const report = (node: Tree.Node, messageId: string): void => {
      if (!reported.has(node)) context.report({ node, messageId });
      reported.add(node);
    };
    const checkPattern = ({ properties }: Tree.ObjectPattern): void => {
      for (const each of properties) {
        if (each.type === 'RestElement') report(each, 'rest');
        else if (each.computed && each.key.type !== 'Literal') report(each.key, 'computed');
      }
    };
    const checkBody = (fn: FunctionNode): void => {
      const [first] = parametersOf(fn);
      if (first?.type === 'ObjectPattern') checkPattern(first);
      else if (first?.type === 'Identifier' && (fn.async || isMistakenForFixtures(context, first)))
        report(first, 'done');
    };
    return {
      CallExpression(call): void {
        const declaration = declarationOf(context, call);
        if (declaration?.fn && declaration.kind !== 'describe' && !declaration.isEach)
          checkBody(declaration.fn);
        for (const { role, fn } of givenFunctions(context, call)) {
          const [given] = parametersOf(fn);
          const first = given?.type === 'AssignmentPattern' ? given.left : given;
          if (!first || role === 'contextManager') continue;
          if (first.type === 'ObjectPattern') checkPattern(first);
          // `(_, use)` asks for nothing.
          else if (role !== 'entry' || first.type !== 'Identifier' || !first.name.startsWith('_'))
            report(first, 'plain');
        }
      },
    };
  },
};

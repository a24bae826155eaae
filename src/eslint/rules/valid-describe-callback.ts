import type { Rule } from 'eslint';
import type * as Tree from 'estree';
import { apiPath } from '../api-path';
import { declarationOf, declaredBy } from '../declarations';
import { ruleMeta } from '../rule-meta';
import { enclosingFunction, parametersOf, valueOf } from '../syntax';

function cannotBeFunction(context: Rule.RuleContext, node: Tree.Node): boolean {
  const value = valueOf(context, node);
  return /Literal$|^(Array|Object)Expression$/.test(value.type) || apiPath(context, value)?.[0] === 'mark';
}

export const validDescribeCallback: Rule.RuleModule = {
  meta: ruleMeta('Require a plain function in `describe`', {
    missing: 'Write describe(title, fn), or describe(title, marks, fn).',
    async:
      'Tests are declared at once, so this function cannot be async. Await in a fixture or in beforeAll.',
    parameter: 'A describe is given nothing. Ask for fixtures in its tests and hooks.',
    returns: 'Jest refuses a value that is returned from a describe. Remove it.',
  }),
  create: (context) => ({
    CallExpression(call): void {
      const declaration = declarationOf(context, call);
      if (declaration?.kind !== 'describe' || call.arguments.some(({ type }) => type === 'SpreadElement'))
        return;
      const { body, fn, isEach } = declaration;
      if (!body || cannotBeFunction(context, body))
        context.report({ node: call.callee, messageId: 'missing' });
      if (!fn) return;
      if (fn.async) context.report({ node: fn, messageId: 'async' });
      const [parameter] = parametersOf(fn);
      if (parameter && !isEach) context.report({ node: parameter, messageId: 'parameter' });
    },
    ReturnStatement(node): void {
      const fn = enclosingFunction(node);
      if (node.argument && fn && declaredBy(context, fn)?.kind === 'describe')
        context.report({ node, messageId: 'returns' });
    },
  }),
};

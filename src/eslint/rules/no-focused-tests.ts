import type { Rule } from 'eslint';
import type * as Tree from 'estree';
import { apiPath, CALL, UNKNOWN } from '../api-path';
import { declarationOf, MODIFIERS } from '../declarations';
import { ruleMeta } from '../rule-meta';
import { functionIn } from '../syntax';

const IN_A_CHAIN = [...MODIFIERS, 'describe', 'extend', 'each', CALL];

/** An extended `test` can be imported under any name, and then only the shape of the call tells. */
function looksFocused(context: Rule.RuleContext, call: Tree.CallExpression): boolean {
  const [head, , ...chain] = apiPath(context, call.callee) ?? [];
  return (
    head === UNKNOWN &&
    chain.includes('only') &&
    chain.every((name) => IN_A_CHAIN.includes(name)) &&
    call.arguments.slice(1).some((argument) => functionIn(context, argument))
  );
}

export const noFocusedTests: Rule.RuleModule = {
  meta: ruleMeta('Disallow focused tests and blocks', {
    focused: 'This is focused, so the rest of the file is skipped. Remove the focus.',
  }),
  create: (context) => ({
    CallExpression(call): void {
      if (declarationOf(context, call)?.modifiers.includes('only') ?? looksFocused(context, call))
        context.report({ node: call.callee, messageId: 'focused' });
    },
  }),
};

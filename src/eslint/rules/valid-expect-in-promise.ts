import type { Rule } from 'eslint';
import type * as Tree from 'estree';
import { apiPath } from '../api-path';
import { declaredBy, doneOf } from '../declarations';
import { ruleMeta } from '../rule-meta';
import { enclosingFunction, type FunctionNode, keyOf, parentOf, variableOf } from '../syntax';

const isLink = (node: Tree.Node | null): node is Tree.CallExpression =>
  node?.type === 'CallExpression' &&
  node.callee.type === 'MemberExpression' &&
  ['then', 'catch', 'finally'].includes(keyOf(node.callee) ?? '');

/** The whole chain of `then` and its like, if this function is a callback in one. */
function chainOf(fn: FunctionNode): Tree.Node | undefined {
  let chain: Tree.Node | undefined;
  for (let at = parentOf(fn); isLink(at);) {
    chain = at;
    const member = parentOf(at);
    at = member?.type === 'MemberExpression' ? parentOf(member) : null;
  }
  return chain;
}

function isDropped(context: Rule.RuleContext, chain: Tree.Node): boolean {
  const user = parentOf(chain);
  if (user?.type !== 'VariableDeclarator' || user.id.type !== 'Identifier')
    return user?.type === 'ExpressionStatement';
  return !variableOf(context, user.id)?.references.some((reference) => reference.isRead());
}

export const validExpectInPromise: Rule.RuleModule = {
  meta: ruleMeta('Require a test to wait for the promises that hold its assertions', {
    dropped: 'The test can end before the assertions in this promise run. Await or return it.',
  }),
  create(context) {
    const reported = new Set<Tree.Node>();
    return {
      CallExpression(call): void {
        if (apiPath(context, call.callee)?.join('.') !== 'expect') return;
        for (let fn = enclosingFunction(call); fn; fn = enclosingFunction(fn)) {
          const chain = chainOf(fn);
          const body = chain && enclosingFunction(chain);
          const test = body && declaredBy(context, body);
          if (!chain || test?.kind !== 'test' || doneOf(test) || reported.has(chain)) continue;
          // The last parameter after the rows of `each` may be `done`.
          const last = test.isEach ? body?.params.at(-1) : undefined;
          if ((last?.type === 'Identifier' && last.name === 'done') || !isDropped(context, chain)) continue;
          reported.add(chain);
          context.report({ node: chain, messageId: 'dropped' });
        }
      },
    };
  },
};

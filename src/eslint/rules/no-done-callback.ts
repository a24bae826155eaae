import type { Rule } from 'eslint';
import { declarationOf, doneOf } from '../declarations';
import { ruleMeta } from '../rule-meta';

export const noDoneCallback: Rule.RuleModule = {
  meta: ruleMeta('Disallow `done` in tests and hooks', { done: 'Return a promise instead of calling done.' }),
  create: (context) => ({
    CallExpression(call): void {
      const done = doneOf(declarationOf(context, call));
      if (done) context.report({ node: done, messageId: 'done' });
    },
  }),
};

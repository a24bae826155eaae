import type { Rule } from 'eslint';
import { apiPath } from '../api-path';
import { declaredBy } from '../declarations';
import { ruleMeta } from '../rule-meta';
import { enclosingFunction } from '../syntax';

export const noStandaloneExpect: Rule.RuleModule = {
  meta: ruleMeta('Disallow assertions that run while tests are declared', {
    standalone:
      'This assertion runs as the file loads, and belongs to no test. Move it into a test or a fixture.',
  }),
  create: (context) => ({
    CallExpression(call): void {
      if (!/^expect(\.(assertions|hasAssertions))?$/.test(apiPath(context, call.callee)?.join('.') ?? ''))
        return;
      const fn = enclosingFunction(call);
      if (!fn || declaredBy(context, fn)?.kind === 'describe')
        context.report({ node: call, messageId: 'standalone' });
    },
  }),
};

import type { Rule } from 'eslint';
import type * as Tree from 'estree';
import { declarationOf } from '../declarations';
import { ruleMeta } from '../rule-meta';
import { ancestorsInFunction, textOf } from '../syntax';

export const noIdenticalTitle: Rule.RuleModule = {
  meta: ruleMeta('Disallow two tests or blocks of one title in one block', {
    repeated: 'Another {{kind}} here has this title, so names cannot tell them apart. Rename one.',
  }),
  create(context) {
    const titles = new Map<Tree.Node, Set<string>>();
    return {
      CallExpression(call): void {
        const declaration = declarationOf(context, call);
        const [node] = call.arguments;
        const title = textOf(node);
        // Rows and parameters add ids to a title.
        if (!declaration || !node || title === undefined || declaration.isEach || declaration.hasMarks)
          return;
        const [statement, block] = ancestorsInFunction(call);
        if (statement?.type !== 'ExpressionStatement' || !block || !/^(Program|Block)/.test(block.type))
          return;
        const { kind } = declaration;
        const seen = titles.get(block) ?? new Set();
        if (seen.has(`${kind} ${title}`)) context.report({ node, messageId: 'repeated', data: { kind } });
        titles.set(block, seen.add(`${kind} ${title}`));
      },
    };
  },
};

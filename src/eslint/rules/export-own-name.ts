import type { Rule } from 'eslint';
import type * as Tree from 'estree';
import { apiPath, CALL, UNKNOWN } from '../api-path';
import { ruleMeta } from '../rule-meta';
import { keyOf, listedName, textOf, valueOf } from '../syntax';

/** The name of the fixture that `fixture(name, ...)` or `handle.as(name)` defines. */
function fixtureName(context: Rule.RuleContext, node: Tree.Node, file: string): string | undefined {
  const call = valueOf(context, node);
  if (call.type !== 'CallExpression' || !call.arguments[0]) return undefined;
  const path = apiPath(context, call.callee) ?? [];
  // Other libraries have an `as` too, so an imported handle is taken for one only in a conftest.
  const isHandle =
    (path[0] === 'fixture' && path[1] === CALL) ||
    (path[0] === UNKNOWN && path.length === 3 && /(^|[\\/])conftest\.\w+$/.test(file));
  const defines = path.join('.') === 'fixture' || (isHandle && path.at(-1) === 'as');
  return defines ? textOf(valueOf(context, call.arguments[0])) : undefined;
}

export const exportOwnName: Rule.RuleModule = {
  meta: ruleMeta('Require a fixture to be exported under its own name', {
    renamed:
      'Fixture "{{name}}" is exported as "{{exported}}". FixturesOf goes by export name, so the types would ' +
      'offer a fixture that does not exist. Give both one name.',
  }),
  create(context) {
    const check = (
      node: Tree.Node,
      exported: string | undefined,
      value: Tree.Node | null | undefined,
    ): void => {
      const name = value && fixtureName(context, value, context.filename);
      if (name && exported !== undefined && name !== exported)
        context.report({ node, messageId: 'renamed', data: { name, exported } });
    };
    const isExports = (node: Tree.Node): boolean =>
      /^(module\.)?exports$/.test(apiPath(context, node)?.join('.') ?? '');
    return {
      ExportNamedDeclaration({ declaration, specifiers, source }): void {
        if (declaration?.type === 'VariableDeclaration')
          for (const { id, init } of declaration.declarations)
            if (id.type === 'Identifier') check(id, id.name, init);
        if (!source) for (const each of specifiers) check(each, listedName(each.exported), each.local);
      },
      ExportDefaultDeclaration: (node): void => check(node, 'default', node.declaration as Tree.Node),
      AssignmentExpression({ left, right }): void {
        if (left.type !== 'MemberExpression') return;
        if (isExports(left.object)) check(left, keyOf(left), right);
        if (!isExports(left) || right.type !== 'ObjectExpression') return;
        for (const each of right.properties)
          if (each.type === 'Property') check(each.key, keyOf(each), each.value);
      },
    };
  },
};

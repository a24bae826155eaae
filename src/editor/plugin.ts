// A property that a type makes from a string has no declaration, so by itself TypeScript cannot go from
// `({ db })` to `extend('db', ...)`.
import type * as TypeScript from 'typescript';
import { FixtureFinder } from './find-fixture';

type Compiler = typeof TypeScript;
type Node = TypeScript.Node;

function innermostAt(node: Node, position: number): Node {
  const child = node.forEachChild((each) =>
    each.getStart() <= position && position <= each.end ? each : undefined,
  );
  return child ? innermostAt(child, position) : node;
}

const spanOf = (node: Node): TypeScript.TextSpan => ({ start: node.getStart(), length: node.getWidth() });

/** The call whose function has this name in its first parameter. */
function askingCall(ts: Compiler, name: Node): TypeScript.CallExpression | undefined {
  const element = name.parent;
  if (!ts.isBindingElement(element) || (element.propertyName ?? element.name) !== name) return undefined;
  const parameter = element.parent.parent;
  if (!ts.isParameter(parameter) || parameter.parent.parameters[0] !== parameter) return undefined;
  return ts.findAncestor(parameter, ts.isCallExpression);
}

function findDefinition(
  ts: Compiler,
  program: TypeScript.Program | undefined,
  file: string,
  position: number,
): TypeScript.DefinitionInfoAndBoundSpan | undefined {
  const source = program?.getSourceFile(file);
  if (!program || !source) return undefined;
  const checker = program.getTypeChecker();
  const asked = innermostAt(source, position);
  if (!ts.isIdentifier(asked)) return undefined;
  const found = new FixtureFinder(ts, checker, asked.text).inTest(askingCall(ts, asked)?.expression);
  if (!found) return undefined;
  const definition = {
    fileName: found.getSourceFile().fileName,
    textSpan: spanOf(found),
    kind: ts.ScriptElementKind.memberVariableElement,
    name: asked.text,
    containerKind: ts.ScriptElementKind.unknown,
    containerName: '',
  };
  return { textSpan: spanOf(asked), definitions: [definition] };
}

/** The tsserver plugin. It answers only where TypeScript finds no definition. */
export function createPlugin({ typescript: ts }: { typescript: Compiler }): {
  create(info: { languageService: TypeScript.LanguageService }): TypeScript.LanguageService;
} {
  return {
    create: ({ languageService: service }) => ({
      ...service,
      getDefinitionAtPosition(
        ...args: [file: string, position: number]
      ): readonly TypeScript.DefinitionInfo[] | undefined {
        // tsserver passes more arguments than the type shows.
        const own = service.getDefinitionAtPosition(...args);
        return own?.length ? own : (findDefinition(ts, service.getProgram(), ...args)?.definitions ?? own);
      },
      getDefinitionAndBoundSpan(file, position): TypeScript.DefinitionInfoAndBoundSpan | undefined {
        const own = service.getDefinitionAndBoundSpan(file, position);
        return own?.definitions?.length
          ? own
          : (findDefinition(ts, service.getProgram(), file, position) ?? own);
      },
    }),
  };
}

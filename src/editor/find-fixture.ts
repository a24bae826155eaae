import type * as TypeScript from 'typescript';

type Node = TypeScript.Node;

/** Follows a `test` back through its variables, imports and calls of `extend`, to where a name was added. */
export class FixtureFinder {
  readonly #visited = new Set<Node>();

  constructor(
    private readonly ts: typeof TypeScript,
    private readonly checker: TypeScript.TypeChecker,
    private readonly name: string,
  ) {}

  inTest(test: Node | undefined): Node | undefined {
    const { ts } = this;
    if (!test || this.#visited.has(test)) return undefined;
    this.#visited.add(test);
    if (ts.isCallExpression(test)) {
      const callee = test.expression;
      const isExtend = ts.isPropertyAccessExpression(callee) && callee.name.text === 'extend';
      return (isExtend ? this.#inArguments(test.arguments) : undefined) ?? this.inTest(callee);
    }
    const inner = ts.isPropertyAccessExpression(test) || ts.isParenthesizedExpression(test);
    return this.inTest(this.#valueOf(test) ?? (inner ? test.expression : undefined));
  }

  #inArguments(args: readonly Node[]): Node | undefined {
    const [first] = args;
    if (first && this.ts.isStringLiteralLike(first)) return first.text === this.name ? first : undefined;
    for (const arg of args.toReversed()) {
      const type = this.checker.getTypeAtLocation(arg);
      if (type.isStringLiteral()) return type.value === this.name ? arg : undefined;
      const ownName = type.getProperty('scope') && type.getProperty('name');
      const named = ownName && this.checker.getTypeOfSymbolAtLocation(ownName, arg);
      if (!named?.isStringLiteral() || named.value !== this.name) continue;
      const made = this.#valueOf(arg) ?? arg;
      return (this.ts.isCallExpression(made) && made.arguments[0]) || made;
    }
    return undefined;
  }

  /** The expression that a variable or an export was given. */
  #valueOf(reference: Node): Node | undefined {
    const { ts, checker } = this;
    let symbol = checker.getSymbolAtLocation(reference);
    if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol);
    const declaration = symbol?.valueDeclaration;
    if (declaration && ts.isExportAssignment(declaration)) return declaration.expression;
    return declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  }
}

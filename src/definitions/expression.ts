/**
 * The language of mark and keyword expressions. It is parsed, never evaluated as code.
 *
 *   expression = all { "or" all }
 *   all        = unary { "and" unary }
 *   unary      = "not" unary | "(" expression ")" | term
 *   term       = word [ "(" [ argument { "," argument } ] ")" ]     (keywords: word | string)
 *   argument   = [ word "=" ] value
 *   value      = string | number | "true" | "false" | "null" | "undefined"
 */
import type { Site } from './site';
import { UsageError } from './usage-error';

export interface Term {
  readonly kind: 'term';
  readonly name: string;
  readonly args: readonly unknown[];
  readonly options: readonly (readonly [string, unknown])[];
}
export type Expression =
  | Term
  | { readonly kind: 'not'; readonly operand: Expression }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Expression[] };

type Dialect = 'mark' | 'keyword';
interface Token {
  kind: 'word' | 'string' | 'sign' | 'end';
  text: string;
  at: number;
}

const MAX_LENGTH = 10_000;
const MAX_DEPTH = 100;
const WORD: Record<Dialect, RegExp> = { mark: /[\p{L}\p{M}\p{N}_$*.:+-]+/uy, keyword: /[^\s()"']+/y };
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/y;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const OPERATORS = new Set(['and', 'or', 'not']);
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['undefined', undefined],
]);

class Parser {
  #token: Token = { kind: 'end', text: '', at: 0 };
  #end = 0;
  #depth = 0;

  constructor(
    private readonly source: string,
    private readonly dialect: Dialect,
    private readonly origin: string,
    private readonly site: Site,
  ) {
    if (source.length > MAX_LENGTH) {
      throw new UsageError(
        `The expression in ${origin} is too long: ${source.length} characters, and the limit is 10,000. Shorten it.`,
        site,
      );
    }
    this.#advance();
  }

  whole(): Expression {
    const expression = this.#chain('or');
    if (this.#token.kind !== 'end') this.#expected('"and", "or" or the end');
    return expression;
  }

  list(): Term[] {
    const terms = [this.#term()];
    while (this.#token.kind !== 'end') {
      this.#accept(',');
      terms.push(this.#term());
    }
    return terms;
  }

  #chain(operator: 'and' | 'or'): Expression {
    const operands: Expression[] = [];
    do operands.push(operator === 'or' ? this.#chain('and') : this.#unary());
    while (this.#accept(operator));
    return operands.length > 1 ? { kind: operator, operands } : (operands[0] as Expression);
  }

  #unary(): Expression {
    const { at } = this.#token;
    const negated = this.#accept('not');
    if (!negated && !this.#accept('(')) return this.#term();
    if (++this.#depth > MAX_DEPTH) this.#fail(`it is nested more than ${MAX_DEPTH} levels deep`, at);
    const expression: Expression = negated ? { kind: 'not', operand: this.#unary() } : this.#chain('or');
    if (!negated && !this.#accept(')')) this.#expected('")"');
    this.#depth--;
    return expression;
  }

  #term(): Term {
    const { kind, text } = this.#token;
    const isName = kind === 'word' ? !OPERATORS.has(text) : kind === 'string' && this.dialect === 'keyword';
    if (!isName) this.#expected('a name, "not" or "("');
    this.#advance();
    const args: unknown[] = [];
    const options: [string, unknown][] = [];
    if (this.dialect === 'mark' && this.#accept('(') && !this.#accept(')')) {
      do {
        const token = this.#token;
        if (token.kind !== 'word' && token.kind !== 'string') this.#expected('an argument');
        this.#advance();
        if (this.#accept('=')) {
          options.push([token.text, this.#value(this.#token)]);
          this.#advance();
        } else args.push(this.#value(token));
      } while (this.#accept(','));
      if (!this.#accept(')')) this.#expected('"," or ")"');
    }
    return { kind: 'term', name: text, args, options };
  }

  #value({ kind, text, at }: Token): unknown {
    if (kind === 'string') return text;
    if (NUMBER.test(text)) return Number(text);
    if (CONSTANTS.has(text)) return CONSTANTS.get(text);
    return this.#fail('expected a quoted string, a number, true, false or null', at);
  }

  #accept(text: string): boolean {
    if (this.#token.kind === 'string' || this.#token.text !== text) return false;
    this.#advance();
    return true;
  }

  #advance(): void {
    let at = this.#end;
    while (/\s/.test(this.source.charAt(at))) at++;
    const first = this.source.charAt(at);
    const quoted = first === '"' || first === "'";
    const pattern = quoted ? STRING : WORD[this.dialect];
    pattern.lastIndex = at;
    const match = pattern.exec(this.source)?.[0];
    if (quoted && !match) this.#fail('this string has no closing quote', at);
    this.#end = at + (match ?? first).length;
    if (!match) this.#token = { kind: first ? 'sign' : 'end', text: first, at };
    else if (quoted) this.#token = { kind: 'string', text: match.slice(1, -1).replace(/\\(.)/g, '$1'), at };
    else this.#token = { kind: 'word', text: match, at };
  }

  #expected(what: string): never {
    const { kind, text, at } = this.#token;
    return this.#fail(`expected ${what}, found ${kind === 'end' ? 'the end' : `"${text}"`}`, at);
  }

  #fail(cause: string, at: number): never {
    const from = Math.max(0, at - 60);
    const excerpt = this.source.slice(from, at + 40).replace(/\s/g, ' ');
    throw new UsageError(
      `Malformed expression in ${this.origin}, at column ${at + 1}: ${cause}.\n\n` +
        `  ${excerpt}\n  ${' '.repeat(at - from)}^\n\n` +
        'Join names with and, or, not and parentheses, as in: slow and not (db or net)',
      this.site,
    );
  }
}

/** `origin` names where the text came from, for errors. */
export function parseExpression(source: string, dialect: Dialect, origin: string, site: Site): Expression {
  return new Parser(source, dialect, origin, site).whole();
}

/** Reads `slow, key("T-1")`. */
export function parseTerms(source: string, origin: string, site: Site): Term[] {
  return new Parser(source, 'mark', origin, site).list();
}

export function termsOf(expression: Expression): Term[] {
  if (expression.kind === 'term') return [expression];
  return (expression.kind === 'not' ? [expression.operand] : expression.operands).flatMap(termsOf);
}

/** A term may be `undefined`, for "not known yet"; so is the answer, if it depends on that term. */
export function evaluate(
  expression: Expression,
  test: (term: Term) => boolean | undefined,
): boolean | undefined {
  if (expression.kind === 'term') return test(expression);
  if (expression.kind === 'not') {
    const value = evaluate(expression.operand, test);
    return value === undefined ? undefined : !value;
  }
  const decisive = expression.kind === 'or';
  let answer: boolean | undefined = !decisive;
  for (const operand of expression.operands) {
    const value = evaluate(operand, test);
    if (value === decisive) return decisive;
    if (value === undefined) answer = undefined;
  }
  return answer;
}

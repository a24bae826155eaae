// Jest's resolver remembers what it has found, but under long keys that it builds again for each `require`,
// and it runs `moduleNameMapper` every time.
import path from 'node:path';
import type { ProjectConfig } from '../internals/jest-types';
import type { Resolver, ResolveOptions } from '../internals/runtime-parts';
import { unseen } from './unseen';

/** The answers for one name, required by one module. */
interface Answers {
  file?: string;
  mock?: string | null;
  id?: string;
}

type Table = Map<string, Map<string | undefined, Answers>>;

/** Past this many names, all are forgotten. */
const LIMIT = 200_000;
const OWN_RESOLVER = path.join(__dirname, '../config/resolver.js');

class Memory {
  readonly #tables = new Map<string, Table>();
  #byIdentity = new WeakMap<readonly string[], Table>();
  #size = 0;

  /** `isFickle` tells the names whose answers Jest itself would ask for again, of code that may change its mind. */
  constructor(private readonly isFickle: (name: string) => boolean) {}

  answers(from: string, name: string | undefined, options: ResolveOptions | undefined): Answers {
    if (!options?.conditions || options.paths) return {};
    const table = this.#byIdentity.get(options.conditions) ?? this.#table(options.conditions);
    let names = table.get(from);
    if (!names) table.set(from, (names = new Map<string | undefined, Answers>()));
    let answers = names.get(name);
    if (answers) return answers;
    answers = {};
    if (typeof name === 'string' && this.isFickle(name)) return answers;
    names.set(name, answers);
    if (++this.#size > LIMIT) this.#forget();
    return answers;
  }

  #table(conditions: readonly string[]): Table {
    const key = JSON.stringify(conditions);
    const table = this.#tables.get(key) ?? (new Map() as Table);
    this.#tables.set(key, table);
    this.#byIdentity.set(conditions, table);
    return table;
  }

  #forget(): void {
    this.#tables.clear();
    this.#byIdentity = new WeakMap();
    this.#size = 0;
  }
}

function remembering(resolver: Resolver, config: ProjectConfig): Resolver {
  const isForeign = config.resolver !== undefined && config.resolver !== OWN_RESOLVER;
  const mapped = isForeign ? config.moduleNameMapper.map(([pattern]) => new RegExp(pattern)) : [];
  const memory = new Memory((name) => mapped.some((pattern) => pattern.test(name)));
  const resolveModule = unseen(resolver.resolveModule.bind(resolver));
  const getMockModule = unseen(resolver.getMockModule.bind(resolver));
  const getModuleID = unseen(resolver.getModuleID.bind(resolver));
  const quick: Resolver = {
    resolveModule: (from, name, options) =>
      (memory.answers(from, name, options).file ??= resolveModule(from, name, options)),
    getMockModule(from, name, options) {
      const answers = memory.answers(from, name, options);
      if (answers.mock === undefined) answers.mock = getMockModule(from, name, options);
      return answers.mock;
    },
    getModuleID: (virtualMocks, from, name, options) =>
      virtualMocks.size > 0
        ? getModuleID(virtualMocks, from, name, options)
        : (memory.answers(from, name, options).id ??= getModuleID(virtualMocks, from, name, options)),
  };
  const methods = Object.getOwnPropertyNames(Object.getPrototypeOf(resolver)).flatMap((name) => {
    const member: unknown = Reflect.get(resolver, name);
    return typeof member === 'function' ? [[name, member.bind(resolver)] as const] : [];
  });
  return Object.assign(Object.create(resolver) as Resolver, Object.fromEntries(methods), quick);
}

/** Jest makes a new resolver when watch mode sees a change, and what was remembered goes with the old one. */
const views = new WeakMap<Resolver, Resolver>();

export function withResolutionCache(resolver: Resolver, config: ProjectConfig): Resolver {
  let view = views.get(resolver);
  if (!view) views.set(resolver, (view = remembering(resolver, config)));
  return view;
}

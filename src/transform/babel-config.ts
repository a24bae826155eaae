// Describes the Babel configuration of a file without loading Babel. It knows configurations that come to
// plain data; for any other it gives `undefined`, and babel-jest is asked.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { types } from 'node:util';
import { isPlainObject } from '../definitions/plain-data';
import { foldersUp } from './file-stamp';

const EXTENSIONS = ['.js', '.cjs', '.mjs', '.json', '.ts', '.cts', '.mts'];
const ROOT_NAMES = EXTENSIONS.map((extension) => `babel.config${extension}`);
const RELATIVE_NAMES = ['', ...EXTENSIONS].map((extension) => `.babelrc${extension}`);
const BROWSERSLIST_NAMES = ['.browserslistrc', 'browserslist', 'package.json'];

/** Thrown, and caught in this file, where only Babel can tell. */
const DOUBT = new Error('Only Babel can tell.');

const readJson = (file: string): unknown => JSON.parse(fs.readFileSync(file, 'utf8'));

function readManifest(folder: string): { babel?: unknown; type?: unknown } | undefined {
  const file = path.join(folder, 'package.json');
  return fs.existsSync(file) ? (readJson(file) as object) : undefined;
}

/** By content, so that a cache which is restored beside a fresh checkout still serves. */
function digestOf(file: string): string {
  return fs.existsSync(file) ? createHash('sha1').update(fs.readFileSync(file)).digest('hex') : '';
}

/** Calls a configuration that is a function. Of Babel's API, it can answer for the cache and the environment. */
function callConfig(make: (api: object) => unknown): unknown {
  const name = process.env.BABEL_ENV || process.env.NODE_ENV || 'development';
  const nothing = (): void => undefined;
  const using = (read: () => unknown): unknown => read();
  const known = {
    cache: Object.assign(() => undefined, { forever: nothing, never: nothing, using, invalidate: using }),
    assertVersion: nothing,
    env(test?: string | string[] | ((name: string) => unknown)): unknown {
      if (test === undefined) return name;
      return typeof test === 'function' ? test(name) : [test].flat().includes(name);
    },
  };
  let isKnown = true;
  const get = (target: object, key: PropertyKey): unknown => {
    isKnown &&= key in target;
    return Reflect.get(target, key);
  };
  if (types.isAsyncFunction(make)) throw DOUBT;
  const config = make(new Proxy(known, { get }));
  if (!isKnown) throw DOUBT;
  return config;
}

/** A script is run, as Babel would run it, so that whatever it reads of the environment shows in its result. */
function readConfig(file: string): unknown {
  if (!/\.c?js$|\.json$|\.babelrc$/.test(file)) throw DOUBT;
  if (!/\.c?js$/.test(file)) return readJson(file);
  const scope = foldersUp(path.dirname(file)).find(readManifest);
  if (file.endsWith('.js') && scope && readManifest(scope)?.type === 'module') throw DOUBT;
  const exported: unknown = require(file);
  if (types.isModuleNamespaceObject(exported)) throw DOUBT;
  return typeof exported === 'function' ? callConfig(exported as () => unknown) : exported;
}

/** Babel's short names: `x` for `babel-plugin-x`, `@babel/x` for `@babel/plugin-x`, `@a` for `@a/babel-plugin`. */
function fullName(kind: string, name: string): string {
  if (name.startsWith('module:')) return name.slice('module:'.length);
  if (path.isAbsolute(name)) return name;
  const [, scope = '', rest = ''] = /^(@[^/]+(?:\/|$))?(.*)$/.exec(name) ?? [];
  const prefix = scope === '@babel/' ? kind : `babel-${kind}`;
  if (rest === '') return `${scope}/${prefix}`;
  return rest.includes('/') || rest.includes(prefix) ? name : `${scope}${prefix}-${rest}`;
}

function pluginDigests(config: unknown, file: string): string[] {
  if (!isPlainObject(config) || config.__esModule) throw DOUBT;
  if ('extends' in config || 'browserslistConfigFile' in config || 'babelrcRoots' in config) throw DOUBT;
  const { env = {}, overrides = [] } = config as { env?: object; overrides?: unknown[] };
  const own = ['plugin', 'preset'].flatMap((kind) =>
    ((config[`${kind}s`] ?? []) as unknown[]).map((entry) => {
      const name: unknown = Array.isArray(entry) ? entry[0] : entry;
      if (typeof name !== 'string') throw DOUBT;
      const main = createRequire(file).resolve(fullName(kind, name));
      const manifest = foldersUp(path.dirname(main)).find(readManifest) ?? '';
      return main + digestOf(main) + digestOf(path.join(manifest, 'package.json'));
    }),
  );
  return [
    ...own,
    ...[...(Object.values(env) as unknown[]), ...overrides].flatMap((inner) => pluginDigests(inner, file)),
  ];
}

function describe(config: unknown, file: string): string {
  const text = JSON.stringify(config, (_, value: unknown) => {
    if (typeof value === 'function') throw DOUBT;
    return types.isRegExp(value) ? String(value) : value;
  });
  const browsers = foldersUp(path.dirname(file)).flatMap((folder) =>
    BROWSERSLIST_NAMES.map((name) => digestOf(path.join(folder, name))),
  );
  return [file, text, ...pluginDigests(config, file), ...browsers].join('\0');
}

function describeFiles(folder: string, names: readonly string[]): string {
  return names
    .map((name) => path.join(folder, name))
    .filter((file) => fs.existsSync(file))
    .map((file) => describe(readConfig(file), file))
    .join('\0');
}

/** The closest `.babelrc` or `babel` key counts, and the search ends at the file's package. */
function describeRelative(folder: string): string {
  if (fs.existsSync(path.join(folder, '.babelignore'))) throw DOUBT;
  const manifest = readManifest(folder);
  const inManifest =
    manifest?.babel === undefined ? '' : describe(manifest.babel, path.join(folder, 'package.json'));
  const parent = path.dirname(folder);
  const above = manifest || parent === folder ? '' : remembered(parent, describeRelative);
  return describeFiles(folder, RELATIVE_NAMES) + inManifest + above;
}

const describeRoot = (rootDir: string): string => describeFiles(rootDir, ROOT_NAMES);

let descriptions = new Map<string, string>();
let describedFor: WeakRef<object> | undefined;

function remembered(folder: string, make: (folder: string) => string): string {
  const key = `${make.name}:${folder}`;
  const description = descriptions.get(key) ?? make(folder);
  descriptions.set(key, description);
  return description;
}

const doubted = new Set<string>();

/** The files are looked at again for each new `occasion`, since they may change in watch mode. */
export function describeBabelConfig(rootDir: string, file: string, occasion: object): string | undefined {
  if (describedFor?.deref() !== occasion)
    [describedFor, descriptions] = [new WeakRef(occasion), new Map<string, string>()];
  const folder = path.dirname(file);
  if (doubted.has(folder)) return undefined;
  try {
    const config = remembered(rootDir, describeRoot) + remembered(folder, describeRelative);
    if (config === '') return config;
    const variables = Object.entries(process.env).filter(([name]) =>
      /^(BABEL_|BROWSERSLIST|NODE_ENV$)/.test(name),
    );
    return variables.some(([name]) => name === 'BROWSERSLIST_CONFIG')
      ? undefined
      : config + JSON.stringify(variables.sort());
  } catch {
    // That includes a configuration with a fault, which Babel words better.
    doubted.add(folder);
    return undefined;
  }
}

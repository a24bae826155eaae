// Jest sets `rootDir` only after a configuration file has returned, but what the file names is relative to it.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isOwnFile } from './own-files';

const CONFIG_LOADER = /[\\/](jest-config|jest-util)[\\/]build[\\/]/;
const NODE_MODULES = /[\\/]node_modules[\\/]/;

function callers(): string[] {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_, calls): NodeJS.CallSite[] => calls;
  Error.stackTraceLimit = Infinity;
  const calls = new Error().stack as unknown as NodeJS.CallSite[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return calls
    .map((call) => call.getFileName() ?? '')
    .map((file) => (file.startsWith('file:') ? fileURLToPath(file) : file))
    .filter((file) => path.isAbsolute(file) && !isOwnFile(file));
}

function flagValue(...names: string[]): string | undefined {
  const words = process.argv.flatMap((word) => (word.startsWith('-') ? word.split(/=(.*)/s, 2) : word));
  const at = words.findLastIndex((word) => names.includes(word));
  return at < 0 ? undefined : words[at + 1];
}

/**
 * The folders that the configuration file now being read may be in, likeliest first. That file is the
 * outermost caller, unless it only passes on what a shared module has made.
 */
export function configFolders(): string[] {
  const files = callers();
  const loader = files.findIndex((file) => CONFIG_LOADER.test(file));
  const inner = (loader < 0 ? files : files.slice(0, loader)).reverse();
  const named = flagValue('--config', '-c');
  return [
    ...inner.filter((file) => !NODE_MODULES.test(file)).map((file) => path.dirname(file)),
    ...(named ? [path.dirname(path.resolve(named))] : []),
    process.cwd(),
    ...inner.map((file) => path.dirname(file)),
  ];
}

export function replaceRootDir(rootDir: string, file: string): string {
  return file.startsWith('<rootDir>') ? path.join(rootDir, file.slice('<rootDir>'.length)) : file;
}

/** What Jest will make of `rootDir`, for each of the folders. */
export function rootFolders(
  folders: readonly string[],
  rootDir: string | undefined,
  isInline: boolean,
): string[] {
  const flag = flagValue('--rootDir');
  if (flag) return [path.resolve(flag)];
  // The relative `rootDir` of an inline project starts from the working folder.
  const resolve = (folder: string): string =>
    path.resolve(isInline ? '' : folder, replaceRootDir(folder, rootDir || '<rootDir>'));
  return [...new Set(folders.map(resolve))];
}

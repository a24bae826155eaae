import fs from 'node:fs';
import path from 'node:path';
import { TestView } from '../lifecycle/views';
import { withRealModules } from './real-modules';
import { removeFolder } from './run-folder';
import type { BuiltInRequest, Sandbox } from './sandbox';

function makeFolder(sandbox: Sandbox, name: string): string {
  const stem = name.replace(/[^\w]+/g, '_').slice(0, 30) || 'tmp';
  return withRealModules(() => fs.mkdtempSync(path.join(sandbox.runFolder(), `${stem}-`)));
}

/** A test may have taken away its own right to empty a folder. */
function unlock(folder: string): void {
  fs.chmodSync(folder, 0o700);
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) unlock(path.join(folder, entry.name));
  }
}

function remove(folder: string): void {
  try {
    removeFolder(folder);
  } catch {
    unlock(folder);
    removeFolder(folder);
  }
}

export function tmpPath(sandbox: Sandbox, request: BuiltInRequest): string {
  const { node } = request;
  const folder = makeFolder(sandbox, node.name);
  // Whether the test failed is known only once all its teardowns have run.
  const finish = (): void => {
    if (node.result?.status === 'failed')
      return sandbox.note({ kind: 'kept', text: folder, test: node.name });
    withRealModules(() => remove(folder));
  };
  if (!TestView.afterTeardown(node, finish)) request.defer(finish);
  return folder;
}

export function tmpPathFactory(sandbox: Sandbox): object {
  return {
    mktemp: (name = 'tmp'): string => makeFolder(sandbox, name),
    get basePath(): string {
      return withRealModules(() => sandbox.runFolder());
    },
  };
}

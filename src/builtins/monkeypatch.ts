import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { show, UsageError } from '../definitions/usage-error';
import { Layers, type Patch } from './layers';
import { Patches } from './patches';
import { setRenewal } from './renewals';
import type { BuiltInRequest, Sandbox } from './sandbox';
import { isMock } from './spies';
import { patchVariable, sandboxProcesses } from './variables';

const folders = new Layers<string>();

function tellOfFolder(copy: NodeJS.Process, folder: string): void {
  try {
    if (!isMock(Reflect.get(copy, 'chdir'))) copy.chdir(folder);
  } catch {
    // A test file has put something else there. The folder has been changed all the same.
  }
}

function changeFolder({ global }: Sandbox, folder: unknown, isWide: boolean): Patch {
  if (!isMainThread)
    throw new UsageError(
      'monkeypatch.chdir cannot work in a worker thread. Run Jest without --workerThreads.',
    );
  if (typeof folder !== 'string')
    throw new UsageError(`monkeypatch.chdir() takes the path of a folder, but got ${show(folder)}.`);
  // Through the sandbox's own function, so that libraries which cache the folder there learn of it.
  const write = (to: string): void => {
    (isMock(Reflect.get(global.process, 'chdir')) ? process : global.process).chdir(to);
    if (isWide) for (const copy of sandboxProcesses()) tellOfFolder(copy, to);
  };
  const target = path.resolve(folder);
  return folders.add(process, 'cwd', { read: () => process.cwd(), write }, () => write(target));
}

export function monkeypatch(sandbox: Sandbox, request: BuiltInRequest): object {
  const patches = new Patches(sandbox.global);
  const isWide = request.scope === 'worker';
  if (isWide) setRenewal(request, () => patches.renew());
  let isOver = false;
  request.defer(() => {
    isOver = true;
    patches.undo();
  });
  const checkOpen = (): void => {
    if (!isOver) return;
    throw new UsageError(
      'monkeypatch was used after its teardown, when nothing would undo the change. Await the work that ' +
        'uses it, or ask for it in a fixture of a wider scope.',
    );
  };

  const setEnv = (name: unknown, value: string | number | boolean | undefined): void => {
    checkOpen();
    if (typeof name !== 'string' || !/^[^=\0]+$/.test(name))
      throw new UsageError(
        `${show(name)} cannot be the name of an environment variable. Give the name, then the value.`,
      );
    const text = value === undefined ? undefined : String(value);
    patches.add(patchVariable(sandbox, name, text, isWide));
  };

  return {
    set(target: unknown, key: unknown, value: unknown): void {
      checkOpen();
      if (target === sandbox.global.process.env) setEnv(String(key), value as string);
      else patches.set(target, key, value);
    },
    delete(target: unknown, key: unknown): void {
      checkOpen();
      if (target === sandbox.global.process.env) setEnv(String(key), undefined);
      else patches.delete(target, key);
    },
    setEnv,
    deleteEnv: (name: unknown): void => setEnv(name, undefined),
    chdir(folder: unknown): void {
      checkOpen();
      patches.add(changeFolder(sandbox, folder, isWide));
    },
    undo: (): void => patches.undo(),
  };
}

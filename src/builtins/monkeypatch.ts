import { isMainThread } from 'node:worker_threads';
import { UsageError } from '../definitions/usage-error';
import { Patches } from './patches';
import type { BuiltInRequest, Sandbox } from './sandbox';

export function monkeypatch({ global }: Sandbox, request: BuiltInRequest): object {
  const patches = new Patches();
  request.defer(() => patches.undo());

  // Jest gives tests a copy of the environment. Child processes and Node itself read the real one.
  const changeEnv = (name: string, value: string | undefined): void => {
    for (const env of new Set([global.process.env, process.env])) {
      const write = (text: string | undefined): void =>
        void (text === undefined ? Reflect.deleteProperty(env, name) : (env[name] = text));
      const before = Object.hasOwn(env, name) ? env[name] : undefined;
      write(value);
      patches.add(() => write(before));
    }
  };
  const setEnv = (name: string, value: string | number | boolean | undefined): void =>
    changeEnv(name, value === undefined ? undefined : String(value));

  return {
    set(target: unknown, key: PropertyKey, value: unknown): void {
      if (target === global.process.env) setEnv(String(key), value as string);
      else patches.set(target, key, value);
    },
    delete(target: unknown, key: PropertyKey): void {
      if (target === global.process.env) changeEnv(String(key), undefined);
      else patches.delete(target, key);
    },
    setEnv,
    deleteEnv: (name: string): void => changeEnv(name, undefined),
    chdir(folder: string): void {
      if (!isMainThread) {
        throw new UsageError(
          'monkeypatch.chdir cannot work in a worker thread. Run Jest without --workerThreads.',
        );
      }
      const before = process.cwd();
      // Through the sandbox's own function, so that libraries which cache the folder there learn of it.
      global.process.chdir(folder);
      patches.add(() => global.process.chdir(before));
    },
    undo: (): void => patches.undo(),
  };
}

// A runner has no say in how Jest starts its workers, and what it put in `process.execArgv` would also reach
// whatever a reporter starts. jest-worker (29.7 to 30.5) looks `fork` up for each worker, a restarted one too.
import childProcess, { type ChildProcess, type ForkOptions } from 'node:child_process';

const WORKER_SCRIPT = /[\\/]jest-worker[\\/]build[\\/](?:workers[\\/])?processChild\.js$/;

/** Gives each worker these flags and variables too, until the result is called. */
export function addToWorkers(flags: readonly string[], variables: NodeJS.ProcessEnv): () => void {
  const original = childProcess.fork;
  let isActive = true;
  const fork = new Proxy(original, {
    apply(target, self, given: unknown[]): ChildProcess {
      const [script, args, options] = given as [unknown, unknown, ForkOptions | undefined];
      if (isActive && WORKER_SCRIPT.test(String(script)) && options?.execArgv && options.env) {
        const env = { ...options.env, ...variables };
        given = [script, args, { ...options, execArgv: [...options.execArgv, ...flags], env }];
      }
      return Reflect.apply(target, self, given) as ChildProcess;
    },
  });
  childProcess.fork = fork;
  return () => {
    isActive = false;
    // Another tool may have wrapped it since.
    if (childProcess.fork === fork) childProcess.fork = original;
  };
}

import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { format } from 'node:util';
import { Patches } from './patches';
import type { BuiltInRequest, Sandbox } from './sandbox';

const STREAMS = ['stdout', 'stderr'] as const;
const METHODS = [
  'assert',
  'count',
  'countReset',
  'debug',
  'dir',
  'dirxml',
  'error',
  'group',
  'groupCollapsed',
  'groupEnd',
  'info',
  'log',
  'table',
  'time',
  'timeEnd',
  'timeLog',
  'trace',
  'warn',
] as const;

export function capture({ global }: Sandbox, request: BuiltInRequest): object {
  const patches = new Patches(global);
  request.defer(() => patches.undo());
  const text = { stdout: '', stderr: '' };
  const calls: { method: string; text: string }[] = new global.Array<never>();

  const [stdout, stderr] = STREAMS.map((name) => {
    const decoder = new StringDecoder();
    const sink = new Writable({
      write(chunk: Buffer, _, done): void {
        text[name] += decoder.write(chunk);
        done();
      },
    });
    patches.set(
      global.process[name],
      'write',
      (...args: Parameters<Writable['write']>): boolean => sink.write(...args) || true,
    );
    return sink;
  }) as [Writable, Writable];

  const recorder = new Console({ stdout, stderr, colorMode: false, ignoreErrors: false });
  for (const method of METHODS) {
    patches.set(global.console, method, (...args: unknown[]): void => {
      calls.push(Object.assign(new global.Object(), { method, text: format(...args) }));
      (recorder[method] as (...given: unknown[]) => void)(...args);
    });
  }

  return {
    get stdout(): string {
      return text.stdout;
    },
    get stderr(): string {
      return text.stderr;
    },
    console: calls,
    read(): object {
      const captured = Object.assign(new global.Object(), text);
      text.stdout = text.stderr = '';
      calls.length = 0;
      return captured;
    },
  };
}

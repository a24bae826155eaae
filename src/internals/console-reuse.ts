// Modules hold on to the `console` of their sandbox, and Jest makes one for each file.
import { CannotShare } from './cannot-share';
import type { GlobalConfig, ProjectConfig } from './jest-types';
import { hasMethod } from './runtime-parts';
import { loadFromRunner } from './start-sandbox';

type Log = (type: string, message: string) => void;

interface JestConsole extends Console {
  _log: Log;
  _logError?: Log;
  _groupDepth: number;
}

/** A console of Jest's kind, which writes to that of the running file. */
export class ReusedConsole {
  readonly console: Console;
  readonly #shared: JestConsole;
  #current: Pick<JestConsole, '_groupDepth'> = { _groupDepth: 0 };

  /** Told when one of its members is replaced, with a way to do that again. */
  onChange: ((again: () => void) => void) | undefined;

  constructor(globalConfig: GlobalConfig, config: ProjectConfig) {
    const { silent = globalConfig.silent, verbose = globalConfig.verbose } = config as Partial<GlobalConfig>;
    const kinds = loadFromRunner('@jest/console') as Record<
      string,
      new (...streams: unknown[]) => JestConsole
    >;
    const Kind = kinds[silent ? 'NullConsole' : verbose ? 'CustomConsole' : 'BufferedConsole'];
    if (!Kind || !hasMethod(Kind.prototype, '_log', 2))
      throw new CannotShare('the console writes in another way');
    this.#shared = new Kind(process.stderr, process.stderr);
    this.console = new Proxy(this.#shared, {
      defineProperty: (shared, key, how): boolean => {
        const define = (): boolean => Reflect.defineProperty(shared, key, how);
        this.onChange?.(define);
        return define();
      },
    });
    Object.defineProperty(this.#shared, '_groupDepth', {
      get: () => this.#current._groupDepth,
      set: (depth: number) => void (this.#current._groupDepth = depth),
      configurable: true,
    });
    this.writeToStderr();
  }

  /** Bound functions add no frame, and Jest finds a message's place by counting frames. */
  writeTo(given: Console): void {
    const file = (this.#current = given as JestConsole);
    Object.assign(this.#shared, {
      _log: file._log.bind(file),
      _logError: (file._logError ?? file._log).bind(file),
      _counters: {},
      _timers: {},
    });
  }

  /** Between files. Never stdout, which `--json` needs for itself. */
  writeToStderr(): void {
    this.#current = { _groupDepth: 0 };
    this.#shared._log = this.#shared._logError = (_, message): void =>
      void process.stderr.write(`${message}\n`);
  }
}

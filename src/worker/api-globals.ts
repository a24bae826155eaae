const NAMES = ['fixture', 'mark', 'param', 'expect'];

/** The package's globals and `expect` in a shared sandbox. What replaces one does so for one file. */
export class ApiGlobals {
  #first: unknown[] | undefined;

  constructor(private readonly global: object) {}

  /** Once they are set for the first file, by the package or by the project. */
  keep(): void {
    this.#first ??= this.#read();
  }

  /** Before a module loads. Returns what to call afterwards, which gives `record` each of its replacements. */
  watch(record: (again: () => unknown) => void): () => void {
    const before = this.#read();
    return () =>
      this.#read().forEach((value, at) => {
        if (value !== before[at]) record(() => this.#write(at, value));
      });
  }

  /** After a file. */
  restore(): void {
    this.#first?.forEach((value, at) => this.#write(at, value));
  }

  #read(): unknown[] {
    return NAMES.map((name): unknown => Reflect.get(this.global, name));
  }

  #write(at: number, value: unknown): void {
    const name = NAMES[at] as string;
    if (Reflect.get(this.global, name) === value) return;
    Reflect.defineProperty(this.global, name, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  }
}

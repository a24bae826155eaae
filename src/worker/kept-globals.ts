const CONSOLE_METHODS = ['log', 'info', 'debug', 'warn', 'error'];

/**
 * The globals on which a file's own output rests. What a module puts there as it loads stays for
 * later files, and what a test file puts there does not.
 */
export class KeptGlobals {
  readonly #places: { readonly owner: object; readonly key: string; value: unknown }[];

  constructor(global: object, console: Console) {
    const place = (owner: object, key: string): { owner: object; key: string; value: unknown } => ({
      owner,
      key,
      value: Reflect.get(owner, key),
    });
    this.#places = [place(global, 'console'), ...CONSOLE_METHODS.map((name) => place(console, name))];
  }

  /** Before modules load. Returns what to call afterwards. */
  watch(isSpy: (owner: object, key: string) => boolean): () => void {
    const before = this.#places.map(({ owner, key }): unknown => Reflect.get(owner, key));
    return () => {
      this.#places.forEach((place, at) => {
        const value: unknown = Reflect.get(place.owner, place.key);
        if (value !== before[at] && !isSpy(place.owner, place.key)) place.value = value;
      });
    };
  }

  restore(): void {
    for (const { owner, key, value } of this.#places) Reflect.set(owner, key, value);
  }
}

import net from 'node:net';
import { setImmediate as nextTick, setTimeout as sleep } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import { limited } from '../container/time-limit';
import { type PackedError, packError, unpackError } from './packed-error';

type Message =
  | { readonly silence: number }
  | { readonly id: number; readonly method: string; readonly argument: unknown }
  | { readonly id: number; readonly result: unknown }
  | { readonly id: number; readonly error: PackedError };

/** Methods of one argument each. */
type Methods<T> = { [Name in keyof T]: (argument: never) => unknown };

const HEADER_BYTES = 4;
const PING_INTERVAL = 250;

export class ChannelClosed extends Error {}

/** Calls in both directions over a local socket. `Remote` is what the other end offers. */
export class Channel<Remote extends Methods<Remote>> {
  readonly closed: Promise<void>;
  isClosed = false;
  readonly #waiting = new Map<number, { resolve(result: unknown): void; reject(error: unknown): void }>();
  #lastId = 0;
  /** How long the other end has said, in its latest message, that it may be silent. */
  #excused = 0;
  #received = 0;
  #chunks: Buffer[] = [];
  #buffered = 0;
  #needed = HEADER_BYTES;

  constructor(
    private readonly socket: net.Socket,
    private readonly handlers: object,
  ) {
    socket.on('data', (chunk: Buffer) => this.#read(chunk));
    // 'close' follows every error, and that is what callers learn of.
    socket.on('error', () => undefined);
    this.closed = new Promise((resolve) => {
      socket.on('close', () => {
        this.isClosed = true;
        for (const waiting of this.#waiting.values()) waiting.reject(new ChannelClosed());
        this.#waiting.clear();
        resolve();
      });
    });
  }

  static connect<Remote extends Methods<Remote>>(address: string, handlers: object = {}): Channel<Remote> {
    return new Channel(net.connect(address), handlers);
  }

  call<Name extends keyof Remote & string>(
    method: Name,
    argument: Parameters<Remote[Name]>[0],
  ): Promise<Awaited<ReturnType<Remote[Name]>>> {
    return this.#call(method, argument) as Promise<Awaited<ReturnType<Remote[Name]>>>;
  }

  /** Waits for `work` as long as the other end keeps answering. False if it is silent for `patience` ms. */
  async whileResponsive(work: Promise<unknown>, patience: () => number): Promise<boolean> {
    const done = Promise.race([work, this.closed]).then(
      () => 'done' as const,
      () => 'done' as const,
    );
    for (;;) {
      const answered = this.#call('ping', undefined).then(
        () => 'alive' as const,
        () => done,
      );
      const state = await this.#unlessSilent(Promise.race([done, answered]), patience());
      if (state !== 'alive') return state === 'done';
      if (await Promise.race([done, sleep(PING_INTERVAL, undefined, { ref: false })])) return true;
    }
  }

  async #unlessSilent(answer: Promise<'alive' | 'done'>, patience: number): Promise<string> {
    for (let limit = patience; ; limit = this.#excused) {
      const state = await limited<string>(answer, limit, () => 'silent');
      if (state !== 'silent') return state;
      // This process may have been the busy one, and timers run before sockets are read.
      const before = this.#received;
      await nextTick();
      if (this.#received === before && (this.#excused === 0 || limit === this.#excused)) return state;
    }
  }

  /** Tells the other end that this one is about to block for up to so many milliseconds. */
  excuseSilence(silence: number): void {
    this.#write({ silence });
  }

  destroy(): void {
    this.socket.destroy();
  }

  #call(method: string, argument: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw new ChannelClosed();
      const id = ++this.#lastId;
      this.#write({ id, method, argument });
      this.#waiting.set(id, { resolve, reject });
    });
  }

  #write(message: Message): void {
    const body = serialize(message);
    const header = Buffer.alloc(HEADER_BYTES);
    header.writeUInt32BE(body.length);
    if (this.socket.writable) this.socket.write(Buffer.concat([header, body]));
  }

  #read(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#buffered += chunk.length;
    if (this.#buffered < this.#needed) return;
    let data = Buffer.concat(this.#chunks);
    for (;;) {
      this.#needed = HEADER_BYTES + (data.length < HEADER_BYTES ? 0 : data.readUInt32BE());
      if (data.length < this.#needed) break;
      void this.#receive(deserialize(data.subarray(HEADER_BYTES, this.#needed)) as Message);
      data = data.subarray(this.#needed);
    }
    this.#chunks = [data];
    this.#buffered = data.length;
  }

  async #receive(message: Message): Promise<void> {
    this.#received++;
    this.#excused = 'silence' in message ? message.silence : 0;
    if ('silence' in message) return;
    const { id } = message;
    if ('method' in message) {
      const { method, argument } = message;
      try {
        const handler = Reflect.get(this.handlers, method) as (argument: unknown) => unknown;
        this.#write({
          id,
          result: method === 'ping' ? undefined : await handler.call(this.handlers, argument),
        });
      } catch (error) {
        this.#write({ id, error: packError(error) });
      }
      return;
    }
    const waiting = this.#waiting.get(id);
    this.#waiting.delete(id);
    if ('error' in message) waiting?.reject(unpackError(message.error));
    else waiting?.resolve(message.result);
  }
}

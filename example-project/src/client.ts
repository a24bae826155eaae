import type { Note } from './codecs';

/** One notebook of the service. */
export class Client {
  constructor(private readonly url: string) {}

  async send(method: string, path = '', body?: unknown) {
    const response = await fetch(this.url + path, {
      method,
      body: body === undefined ? null : JSON.stringify(body),
    });
    return { status: response.status, body: await response.json() };
  }

  async add(note: Note): Promise<string> {
    const { status, body } = await this.send('POST', '', note);
    if (status !== 201) throw new Error((body as { error: string }).error);
    return (body as { id: string }).id;
  }

  async ids(): Promise<string[]> {
    return (await this.send('GET')).body as string[];
  }
}

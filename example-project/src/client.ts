import type { Note } from './codecs';

export class Client {
  constructor(private readonly url: string) {}

  async send(method: string, path: string, body?: unknown) {
    const response = await fetch(this.url + path, {
      method,
      body: body === undefined ? null : JSON.stringify(body),
    });
    return { status: response.status, body: await response.json() };
  }

  async add(note: Note): Promise<number> {
    const { status, body } = await this.send('POST', '/notes', note);
    if (status !== 201) throw new Error((body as { error: string }).error);
    return (body as { id: number }).id;
  }

  async titles(): Promise<string[]> {
    const { body } = await this.send('GET', '/notes');
    return (body as Note[]).map(({ title }) => title);
  }
}

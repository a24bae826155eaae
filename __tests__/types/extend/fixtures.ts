import { fixture, test as base } from 'fixture-preset';

export class Db {
  addUser(name: string) {
    return { name };
  }
}

export const port = fixture('port', () => 80);

export const test = base
  .extend('db', { scope: 'module', lock: ['db', { name: 'disk', shared: true }] }, async function* () {
    yield new Db();
  })
  .extend('user', ({ db }) => db.addUser('ada'))
  .extend('size', { params: [1, 2] })
  .extend('letter', { params: ({ user }) => [...user.name] }, ({ request }) => request.param)
  .extend('server', { scope: 'session', keepAlive: true }, () => ({ add: (n: number) => n }))
  .extend(/^mock_/, () => 0)
  .extend(port);

import { contextManager, fixture, type FixtureRequest, type FixturesOf, param } from 'fixture-preset';

export class User {
  #credit = 0;
  address = { city: 'Oslo' };
  friends: User[] = [];
  async topUp(amount: number) {
    return (this.#credit += amount);
  }
}
const connect = async () => ({
  addUser: () => new User(),
  transaction: <T>(work: (tx: { id: number }) => Promise<T>) => work({ id: 1 }),
});
export const lock = contextManager(function* (name: string) {
  yield { name };
});

export const db = fixture('db', { scope: 'module' }, async function* () {
  yield await connect();
});
export const user = fixture('user', ({ db }) => db.addUser());
export const admin = user.as('admin');
export const city = fixture('city', function* ({ user }) {
  yield user.address.city;
});
export const tx = fixture('tx', ({ db, request }) => db.transaction((tx) => request.provide(tx)));
export const held = fixture('held', ({ request }) => request.enter(lock('jobs')));
export const size = fixture('size', { params: [1, param(2, { id: 'two' })] });
export const label = fixture(
  'label',
  { params: ({ user }) => [user.address] },
  ({ request }) => request.param.city,
);
export const either = fixture('either', { params: [param.fixture(size), param.fixture('city')] });
export const given = fixture(
  'given',
  ({ request }: { request: FixtureRequest<string | undefined> }) => request.param ?? 'x',
);
export const taxi = fixture('taxi', { defaults: { seats: 4 } }, ({ request }) => request.options.seats);
export const server = fixture('server', { scope: 'session' }, () => ({ ports: [1], add: (n: number) => n }));
export const capture = fixture('capture', () => true);

declare module 'fixture-preset' {
  interface Fixtures extends FixturesOf<typeof import('./conftest')> {}
}

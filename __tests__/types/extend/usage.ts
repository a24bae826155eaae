import {
  type ContextOf,
  fixture,
  type FixtureContext,
  type FixtureRequest,
  mark,
  param,
  test as base,
  type Use,
} from 'fixture-preset';
import { openFixture } from 'fixture-preset/testing';
import { typeOf } from '../expect-type';
import { Db, test } from './fixtures';

test('values', ({ db, user, size, letter, server, port, tmpPath }) => {
  typeOf(db).is<Db>();
  typeOf(user).is<{ name: string }>();
  typeOf([size, port]).is<number[]>();
  typeOf([letter, tmpPath]).is<string[]>();
  typeOf(server.add).is<(n: number) => Promise<number>>();
});
test.concurrent.only.failing('modifiers', async ({ db }) => typeOf(db).is<Db>());
test('a parameter shadows', mark.parametrize('port', ['a']), ({ port, db }) => {
  typeOf(port).is<string>();
  typeOf(db).is<Db>();
});
test.describe('members', mark.slow, () => {
  test.beforeAll(({ db }) => typeOf(db).is<Db>());
  test.afterEach(async ({ size }) => typeOf(size).is<number>());
  test.use({ port: 8080, user: async ({ db }, use) => use(db.addUser('bob')) });
});
test.extend('user', ({ user }) => user.name)('an override has its own type', ({ user }) =>
  typeOf(user).is<string>(),
);
test('handles', mark.parametrize('who', [param.fixture(test.fixtures.user)]), async ({ who, request }) => {
  typeOf(who.name).is<string>();
  typeOf(await request.get(test.fixtures.db)).is<Db>();
  typeOf((await openFixture(test.fixtures.db)).value).is<Db>();
});

// @ts-expect-error -- the base test is unchanged
base('base', ({ db }) => db);
// @ts-expect-error -- misspelt in a test
test('misspelt', ({ usr }) => usr);
// @ts-expect-error -- misspelt in a fixture
test.extend('order', ({ usr }) => usr);
// @ts-expect-error -- misspelt in a hook
test.beforeEach(({ usr }) => usr);
// @ts-expect-error -- no such option
test.extend('order', { scoep: 'module' }, () => 1);
// @ts-expect-error -- no such scope
test.extend('order', { scope: 'file' }, () => 1);
// @ts-expect-error -- only a session fixture is kept alive
test.extend('order', { keepAlive: true }, () => 1);
// @ts-expect-error -- a lock needs a name
fixture('order', { lock: { shared: true } }, () => 1);
// @ts-expect-error -- this form has no use
test.extend('order', async (_: object, use: Use<number>) => use(1));
// @ts-expect-error -- a name is no handle
test.extend('db');
// @ts-expect-error -- the wrong type for that fixture
test.use({ port: 'http' });

// Names that the types do not know.
test<{ browser: string }>('by type argument', ({ browser, db }) => {
  typeOf(browser).is<string>();
  typeOf(db).is<Db>();
});
test<{ retries?: number }>('with a default', ({ retries = 3, db }) => {
  typeOf(retries).is<number>();
  typeOf(db).is<Db>();
});
base('a default, annotated', ({ retries = 3 }: { retries?: number }) => typeOf(retries).is<number>());
base('by annotation', ({ browser, tmpPath }: FixtureContext<{ browser: string }>) => [
  browser,
  tmpPath.length,
]);
test('by annotation', mark.slow, ({ browser, db }: ContextOf<typeof test, { browser: string }>) => {
  typeOf(browser).is<string>();
  typeOf(db).is<Db>();
});
test.extend<{ browser: string }>({})('for a block', mark.parametrize('n', [1]), ({ browser, db, n }) => {
  typeOf([browser, db, n] as const).is<readonly [string, Db, number]>();
});
test.extend('named', ({ db, request }: ContextOf<typeof test, { request: FixtureRequest<string> }>) => {
  typeOf(request.param).is<string>();
  return db.addUser(request.param);
});

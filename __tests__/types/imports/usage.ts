import {
  afterEach,
  beforeAll,
  describe,
  expect,
  fixture,
  hook,
  mark,
  option,
  param,
  skip,
  test,
  xfail,
} from 'fixture-preset';
import { createPreset } from 'fixture-preset/config';
import Environment from 'fixture-preset/environment';
import { openFixture, runProject } from 'fixture-preset/testing';
import { typeOf } from '../expect-type';
import { lock, server, size, taxi, User, user } from './conftest';

test('values of fixtures', ({
  user,
  admin,
  city,
  tx,
  held,
  size,
  label,
  either,
  given,
  taxi,
  tmpPath,
  capture,
}) => {
  typeOf(user).is<User>();
  typeOf(admin).is<User>();
  typeOf([city, label, given, tmpPath]).is<string[]>();
  typeOf(tx).is<{ id: number }>();
  typeOf(held).is<{ name: string }>();
  typeOf([size, taxi]).is<number[]>();
  typeOf(either).is<number | string>();
  typeOf(capture).is<boolean>();
  // @ts-expect-error -- the check itself can fail
  typeOf(city).is<number>();
});

// @ts-expect-error -- misspelt in a test
test('misspelt', ({ usr }) => usr);
// @ts-expect-error -- misspelt beside marks
test('misspelt', mark.parametrize('amount', [1]), ({ amout }) => amout);
// @ts-expect-error -- misspelt in a fixture
fixture('broken', ({ usr }) => usr);
// @ts-expect-error -- misspelt in a hook
beforeAll(({ bd }) => bd);
// @ts-expect-error -- no such scope
fixture('broken', { scope: 'function' }, () => 1);
// @ts-expect-error -- a handle is no function
user();
// @ts-expect-error -- no such option
taxi.with({ seat: 1 });
// @ts-expect-error -- a row of the wrong length
test('short', mark.parametrize('a, b', [[1, 2], [3]]), () => {});
// @ts-expect-error -- the wrong argument
mark.define<[id: string]>('key')(1);
// @ts-expect-error -- the wrong argument
param.call((n: number) => n, param.fixture('city'));

test('session', ({ server }) => {
  typeOf(server.add).is<(n: number) => Promise<number>>();
  typeOf(server.ports).is<readonly number[]>();
});

declare const isCI: boolean;
test(
  'rows',
  [
    mark.slow,
    mark.key('T-1'),
    isCI && mark.skipif(({ size }) => size > 1),
    mark.xfail({ raises: TypeError, condition: ({ city }) => city === 'Oslo' }),
    mark.parametrize('n', [5, param(-1, { marks: mark.xfail })], { ids: (n) => n.toFixed() }),
    mark.parametrize('a, b', [[1, 'x'], param([2, 'y'], { id: 'two' })]),
    mark.parametrize(['c', 'd'], [[true, [1]]]),
    mark.parametrize([{ e: 1 }, param({ e: 2 })]),
    mark.parametrize('list', [[1, 2], [3]]),
    mark.parametrize('friend', async ({ user }) => user.friends),
    mark.parametrize('city', new Set([1])),
    mark.parametrize('given', [1], { indirect: true }),
  ],
  ({ n, a, b, c, d, e, list, friend, city, given }) => {
    typeOf([n, a, e, city]).is<number[]>();
    typeOf([b, given]).is<string[]>();
    expect(c && d.length).toBe(1);
    typeOf(list).is<number[]>();
    typeOf(friend).is<User>();
  },
);

test(
  'references',
  [
    mark.parametrize('who', [param.fixture(user), param.fixture('admin')]),
    mark.parametrize('data', [{ at: param.fixture('user.address.city'), sizes: [param.fixture(size)] }]),
    mark.parametrize('credit', [
      param.call('user.topUp', 1),
      param.call((n: number) => n, param.fixture(size)),
    ]),
    mark.parametrize('scenario', param.fixtures<Date>(/^scenario/)),
  ],
  ({ who, data, credit, scenario }) => {
    typeOf(who).is<User>();
    typeOf(data).is<{ at: string; sizes: number[] }>();
    typeOf(credit).is<number>();
    typeOf(scenario).is<Date>();
  },
);

const local = fixture('local', () => 1n);
const derived = fixture('derived', { use: [local, 'db'] }, ({ local, user }) => [local, user] as const);
test.concurrent.failing(
  'local',
  [mark.usefixtures(derived, 'db'), taxi.with({ seats: 2 })],
  async ({ derived, request }) => {
    typeOf(derived).is<readonly [bigint, User]>();
    typeOf(await request.get(local)).is<bigint>();
    typeOf(await request.get('city')).is<string>();
  },
);

describe('annotated', mark.parametrize('browser', ['ff']), () => {
  test('t', ({ browser, user }: { browser: string; user: User }) => expect([browser, user]).toHaveLength(2));
  test(
    'computed',
    mark.parametrize('letter', ({ browser }: { browser: string }) => [...browser]),
    ({ letter }) => typeOf(letter).is<string>(),
  );
  afterEach(({ user }) => typeOf(user).is<User>());
});

test('done', (done) => done());
test('both', ({ user }, done) => done(user));
test.each([[1, 'a']])('each', (n, text) => void typeOf([n.toFixed(), text]).is<string[]>());
test.each([{ n: 1 }])('each', mark.slow, ({ n }) => typeOf(n).is<number>());

typeOf(option('runslow', { default: false })).is<boolean>();
typeOf(option('rows', { default: 1 })).is<number>();
typeOf(option('stage', { default: 'dev', choices: ['dev', 'ci'] })).is<'dev' | 'ci'>();
typeOf(option('url')).is<string | undefined>();
hook('collect', (tests) => tests.forEach((each) => each.deselect()));
hook('report', (_, result) => typeOf(result.status).is<'passed' | 'failed' | 'skipped'>());

test('helpers', async ({ monkeypatch }) => {
  const url = option('url');
  if (!url) skip('no url');
  typeOf(url).is<string>();
  typeOf(await xfail.within(async () => 1)).is<number>();
  typeOf(await lock('a').run(({ name }) => name)).is<string>();
  await using opened = await openFixture(server);
  typeOf(opened.value.add).is<(n: number) => number>();
  typeOf((await runProject({})).passed).is<number>();
  monkeypatch.set(Math, 'random', () => 1);
  // @ts-expect-error -- the wrong type for that property
  monkeypatch.set(Math, 'random', 1);
});

export const config = createPreset({ typeCheck: true });
export class Extended extends Environment {}

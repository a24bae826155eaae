/* eslint-disable no-empty-pattern -- Playwright's and Vitest's way to name no fixture */
import { test as base, type Use } from 'fixture-preset';
import { typeOf } from '../expect-type';
import { Db, test } from './fixtures';

interface Shop {
  locale: 'en' | 'fr';
  cart: string[];
  total: () => number;
  trace: void;
}

const given = base.extend<Shop, { db: Db }>({
  locale: ['en', { option: true }],
  cart: async ({ locale, db }, use, info) => {
    await use([db.addUser(locale).name, info.title]);
  },
  total: ({ cart }, use) => use(() => cart.length),
  trace: [async ({}, use) => use(), { auto: true }],
  db: [async ({}, use) => use(new Db()), { scope: 'worker', timeout: 100 }],
});
given('given types', ({ locale, cart, total, db }) => {
  typeOf(locale).is<'en' | 'fr'>();
  typeOf(cart).is<string[]>();
  typeOf(total).is<() => number>();
  typeOf(db).is<Db>();
});

given.extend({
  locale: 'fr',
  cart: async ({ cart }, use) => use([...cart, 'gift']),
})('overrides keep their types', ({ locale, cart }) => {
  typeOf(locale).is<'en' | 'fr'>();
  typeOf(cart).is<string[]>();
});

test.extend({
  name: 'ada',
  pair: [1, 2],
  when: new Date(),
  config: { debug: true },
  limit: [5, { option: true }],
  greeting: async ({ name, user }, use: Use<string>) => use(name + user.name),
  rows: [async ({ greeting }, use: Use<number[]>) => use([greeting ? 1 : 0]), { scope: 'file' }],
  untyped: async ({ db }, use) => use(db.addUser('bob')),
})('inferred types', ({ name, pair, when, config, limit, greeting, rows, untyped, db }) => {
  typeOf([name, greeting]).is<string[]>();
  typeOf(pair).is<number[]>();
  typeOf(when).is<Date>();
  config.debug satisfies boolean;
  typeOf(limit).is<number>();
  typeOf(rows).is<number[]>();
  typeOf(untyped).is<unknown>();
  typeOf(db).is<Db>();
});

base.extend({
  first: async ({}, use: Use<number>) => use(1),
  second: [async ({ first, tmpPath }, use: Use<string>) => use(tmpPath + String(first)), { auto: true }],
})('functions alone', ({ first, second }) =>
  typeOf([first, second] as const).is<readonly [number, string]>(),
);

base.extend<{ title: string }>({ title: ({ task }, use) => use(task.name) });
base.extend<{ task: number; next: number }>({ task: 1, next: ({ task }, use) => use(task + 1) });

// @ts-expect-error -- no such fixture
base.extend<{ n: number }>({ m: 1 });
// @ts-expect-error -- the wrong value
base.extend<{ n: number }>({ n: async ({}, use) => use('1') });
// @ts-expect-error -- no such option
base.extend<{ n: number }>({ n: [async ({}, use) => use(1), { atuo: true }] });
// @ts-expect-error -- no such option, with inferred types
base.extend({ n: [async ({}, use: Use<number>) => use(1), { atuo: true }] });
// @ts-expect-error -- no such scope, with inferred types
base.extend({ n: [async ({}, use: Use<number>) => use(1), { scope: 'suite' }] });
// @ts-expect-error -- a misspelt dependency, with inferred types
base.extend({ one: 1, n: async ({ oen }, use) => use(oen) });
// @ts-expect-error -- an override of another type
given.extend({ locale: 'de' });

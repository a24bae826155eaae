// A service on common libraries. Each test file imports all of it, as most suites do through an index.
const { filesOf, times } = require('./generate');

const CORE = {
  'src/order.ts': `import { z } from 'zod';
    export const Order = z.object({
      id: z.number().int(),
      customer: z.string().min(1),
      placed: z.coerce.date(),
      lines: z.array(z.object({ item: z.string(), cents: z.number(), amount: z.number().positive() })),
    });
    export type Order = z.infer<typeof Order>;`,
  'src/totals.ts': `import _ from 'lodash';
    import type { Order } from './order';
    export const total = (order: Order): number => _.sumBy(order.lines, (line) => line.cents * line.amount);
    export const byCustomer = (orders: Order[]): Record<string, number> =>
      _.mapValues(_.groupBy(orders, 'customer'), (own) => _.sumBy(own, total));`,
  'src/delivery.ts': `import { addDays, format } from 'date-fns';
    import type { Order } from './order';
    export const dueDate = (order: Order): string => format(addDays(order.placed, 3), 'yyyy-MM-dd');`,
  'src/events.ts': `import { filter, firstValueFrom, from, map, toArray } from 'rxjs';
    import type { Order } from './order';
    import { total } from './totals';
    export const largeOrders = (orders: Order[], cents: number): Promise<number[]> =>
      firstValueFrom(from(orders).pipe(filter((order) => total(order) >= cents), map(({ id }) => id), toArray()));`,
  'src/store.ts': `import pg from 'pg';
    export const createPool = () => new pg.Pool({ max: 2 });
    export const findOrders = (customer: string): string =>
      'select * from orders where customer = ' + pg.escapeLiteral(customer);`,
};

const HTTP = {
  'src/http.ts': `import express from 'express';
    import { Order } from './order';
    import { total } from './totals';
    export const createApp = () =>
      express().use(express.json()).post('/orders', (request, response) => {
        response.json({ total: total(Order.parse(request.body)) });
      });`,
};

const CHECKS = [
  `expect(app.total(order)).toBe(2 * order.id);`,
  `expect(app.byCustomer([order, order])).toEqual({ ada: 4 * order.id });`,
  `expect(app.dueDate(order)).toBe('2024-03-04');`,
  `expect(await app.largeOrders([order], 0)).toEqual([order.id]);`,
  `expect(app.findOrders(order.customer)).toContain("'ada'");`,
];

function testFile(file) {
  const test = (at) => `test('t${at}', async () => {
      const lines = [{ item: 'tea', cents: ${file + at}, amount: 2 }];
      const order = app.Order.parse({ id: ${file + at}, customer: 'ada', placed: '2024-03-01T12:00:00', lines });
      ${CHECKS[at % CHECKS.length]}
    });`;
  return `import * as app from '../src/index';\n${times(10, test).join('\n')}`;
}

function application(amount, { hasExpress }) {
  const modules = { ...CORE, ...(hasExpress && HTTP) };
  const exportAll = (file) => `export * from './${file.slice('src/'.length, -'.ts'.length)}';`;
  return {
    ...modules,
    'src/index.ts': Object.keys(modules).map(exportAll).join('\n'),
    ...filesOf(amount, (at) => `test/f${at}.test.ts`, testFile),
  };
}

module.exports = { application };

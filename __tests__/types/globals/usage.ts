import type { FixturesOf } from 'fixture-preset';
import { typeOf } from '../expect-type';

export const count = fixture('count', ({ tmpPath }) => tmpPath.length);

declare module 'fixture-preset' {
  interface Fixtures extends FixturesOf<typeof import('./usage')> {}
}

test('fixtures', ({ count }) => typeOf(count).is<number>());
test('async', async ({ count }) => typeOf(count).is<number>());
it.only('marks', mark.parametrize('word', ['a', param('b')]), ({ word }) => typeOf(word).is<string>());
test('done', (done) => done());
test('both', ({ count }, done) => done(count));
describe('block', [mark.slow], () => {
  beforeEach(({ count }) => typeOf(count).is<number>());
  afterEach(({ count }) => typeOf(count).is<number>());
});
// @ts-expect-error -- misspelt
test('misspelt', ({ cuont }) => cuont);

import { fixture, type FixturesOf, hook, mark, option } from 'fixture-preset';
import { CODECS } from '../src/codecs';
import { Store } from '../src/store';

const runSlow = option('runslow', { default: false, description: 'Run the slow tests too.' });
const chosen = option('format', {
  default: 'json',
  choices: ['json', 'markdown'],
  description: 'How notes are stored.',
});

mark.define('slow', { description: 'Skipped without --runslow.' });
mark.define('ticket', { description: 'The ticket that asked for the behaviour.' });

hook('collect', (tests) => {
  for (const test of tests) {
    if (test.closestMark('slow') && !runSlow) test.addMark(mark.skip('needs --runslow'));
  }
});

mark.all(mark.filterwarnings('error::DeprecationWarning'));

export const format = fixture(
  'format',
  { scope: 'session', description: 'What --format chose.' },
  () => chosen,
);

export const store = fixture(
  'store',
  { defaults: { quota: 100 }, description: 'An empty notebook on disk.' },
  ({ tmpPath, format, request }) => new Store(`${tmpPath}/notes`, CODECS[format], request.options.quota),
);

export const note = fixture('note', () => ({ title: 'Groceries', body: 'milk\neggs' }));

declare module 'fixture-preset' {
  interface Fixtures extends FixturesOf<typeof import('./conftest')> {}
}

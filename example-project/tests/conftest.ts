// Rules for all tests in this folder and below. No test has to import them.
import { hook, mark, option } from 'fixture-preset';

const runSlow = option('runslow', { default: false, description: 'Run the slow tests too.' });

mark.define('slow', { description: 'Skipped without --runslow.' });
mark.define('smoke', { description: 'The few tests to run after a deployment.' });

hook('collect', (tests) => {
  for (const test of tests) {
    if (test.closestMark('slow') && !runSlow) test.addMark(mark.skip('needs --runslow'));
  }
});

mark.all(mark.filterwarnings('error::DeprecationWarning'));

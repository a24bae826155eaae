// Every sort of fault, in every phase of a fixture that lives within a file.
const { FAULTS, IN_LIFE } = require('./faults');

function sourceOf(scope, phase, sort) {
  const fault = FAULTS[sort];
  return `
    const word = 'planted'.toUpperCase();
    fixture('base', { scope: '${scope}' }, function* () { yield; note('base down'); });
    fixture('faulty', { scope: '${scope}', timeout: ${sort === 'a time-out' ? 30 : 60_000} }, async function* ({ base, request }) {
      ${phase === 'set-up' ? fault : ''}
      let start;
      const life = new Promise((resolve) => (start = resolve)).then(async () => { ${phase === 'life' ? fault : ''} });
      yield () => (start(), life);
      ${phase === 'teardown' ? fault : ''}
    });
    describe('block', () => { test('user', async ({ faulty }) => { await faulty(); }); });
    test('bystander', () => {});`;
}

const table = {};
for (const scope of ['test', 'describe', 'module']) {
  for (const phase of ['set-up', 'life', 'teardown']) {
    for (const sort of phase === 'life' ? IN_LIFE : Object.keys(FAULTS)) {
      table[`${sort} in the ${phase} of a ${scope} fixture is shown once, and the rest goes on`] = [
        sourceOf(scope, phase, sort),
        ({ message, notes, outcomes }) => {
          const shown = message.match(sort === 'a time-out' ? /time limit of 30 ms/g : /PLANTED/g);
          expect([shown?.length, notes, outcomes.bystander]).toEqual([1, ['base down'], 'passed']);
        },
      ];
    }
  }
}

module.exports = table;

// Every sort of fault, in every phase of a `worker` or `session` fixture. One run holds them all.
const { FAULTS, IN_LIFE } = require('./faults');

const CELLS = ['worker', 'session']
  .flatMap((scope) =>
    ['set-up', 'life', 'teardown'].flatMap((phase) =>
      (phase === 'life' ? IN_LIFE : Object.keys(FAULTS)).map((sort) => ({ scope, phase, sort })),
    ),
  )
  .map((cell, at) => ({ ...cell, id: `c${at}x` }));

function fixturesOf({ scope, phase, sort, id }) {
  const during = (when) => (when === phase ? FAULTS[sort] : '');
  return `
    fixture('base${id}', { scope: '${scope}' }, function* () { yield; log('down ${id}'); });
    fixture('${id}', { scope: '${scope}', timeout: ${sort === 'a time-out' ? 30 : 60_000} }, async function* ({ base${id}, request }) {
      const word = '${id}'.toUpperCase();
      ${during('set-up')}
      let start;
      const life = new Promise((resolve) => (start = resolve)).then(async () => { ${during('life')} });
      yield () => (start(), life);
      ${during('teardown')}
    });`;
}

/** `run` is bound to one installation of Jest, and `args` say where the files run. */
function describeWideErrors(run, args) {
  let result, report;

  beforeAll(async () => {
    const files = CELLS.map(({ id }) => [
      `${id}.test.js`,
      `test('user', async ({ ${id} }) => { await ${id}(); }); test('bystander ${id}', () => {});`,
    ]);
    result = await run(
      { 'conftest.js': CELLS.map(fixturesOf).join('\n'), ...Object.fromEntries(files) },
      [...args, '--json', '--testTimeout=60000'],
      { config: { transform: {} } },
    );
    if (!result.stdout) throw new Error(`Jest did not report:\n${result.output}`);
    report = JSON.parse(result.stdout);
  });

  test.each(CELLS)(
    '$sort in the $phase of a $scope fixture is shown once, fails its file, and spares the rest',
    ({ sort, id }) => {
      const sign = RegExp(
        sort === 'a time-out' ? `"${id}".*\\n.*time limit of 30 ms` : id.toUpperCase(),
        'g',
      );
      const shownIn = report.testResults.flatMap(({ name, status, message }) =>
        (message.match(sign) ?? []).map(() => [/\w+(?=\.test\.js)/.exec(name)[0], status]),
      );
      expect(shownIn).toEqual([[id, 'failed']]);
      expect(result.log.filter((line) => line === `down ${id}`)).toHaveLength(1);
      expect(result.outcomes[`bystander ${id}`]).toBe('passed');
    },
  );

  test("the run fails, and Jest's totals count each file once", () => {
    expect(result.exitCode).toBe(1);
    expect(result.stderr).toContain(`Test Suites: ${CELLS.length} failed, ${CELLS.length} total`);
    expect(result.stderr).toMatch(new RegExp(`^Tests: .* ${2 * CELLS.length} total`, 'm'));
  });
}

module.exports = { describeWideErrors };

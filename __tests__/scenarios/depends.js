const { passes } = require('../support/passes');
const { gives } = require('../support/scenarios');

const BROWSER = `fixture('browser', { scope: 'module', params: ['ff', 'edge'] });`;
const ONLY_EDGE = {
  'login [ff]': 'failed',
  'login [edge]': 'passed',
  'pay [ff]': 'skipped',
  'pay [edge]': 'passed',
};

module.exports = {
  "a case depends on the prerequisite's case with its fixture's parameter": gives(
    `${BROWSER}
    test('login', ({ browser }) => expect(browser).toBe('edge'));
    test('pay', mark.depends('login'), ({ browser }) => {});`,
    ONLY_EDGE,
  ),
  'two marks share a parameter by its name and value': gives(
    `test('login', mark.parametrize('browser', ['ff', 'edge']), ({ browser }) => expect(browser).toBe('edge'));
    test('pay', [mark.depends('login'), mark.parametrize('browser', ['edge', 'ff'])], ({ browser }) => {});`,
    ONLY_EDGE,
  ),
  'a concurrent case waits for the case with its parameter': gives(
    `${BROWSER}
    test.concurrent('login', async ({ browser }) => { await sleep(10); expect(browser).toBe('edge'); });
    test.concurrent('pay', mark.depends('login'), async ({ browser }) => {});`,
    ONLY_EDGE,
  ),
  "a case goes by its prerequisite's last retry": passes(
    4,
    `${BROWSER}
    test('login', mark.retry(1), ({ browser, request }) => expect(request.node.attempt).toBe(2));
    test('pay', mark.depends('login'), ({ browser }) => {});`,
  ),
  'a case waits for the retries of jest.retryTimes': passes(
    4,
    `${BROWSER} jest.retryTimes(1);
    const tried = new Set();
    test('login', ({ browser }) => { if (!tried.has(browser)) { tried.add(browser); throw new Error('flaky'); } });
    test('pay', mark.depends('login'), ({ browser }) => {});`,
  ),
  'a case needs every value of a parameter that it lacks': gives(
    `test('login', mark.parametrize('user', ['ada', 'bo']), ({ user }) => expect(user).toBe('ada'));
    test('pay', mark.depends('login'), () => {});`,
    { 'login [ada]': 'passed', 'login [bo]': 'failed', pay: 'skipped' },
  ),
  'a case whose value the prerequisite lacks needs all of its cases': gives(
    `test('login', mark.parametrize('n', [1]), ({ n }) => expect(n).toBe(0));
    test('pay', [mark.depends('login'), mark.parametrize('n', [2])], ({ n }) => {});`,
    { 'login [1]': 'failed', 'pay [2]': 'skipped' },
  ),
  'regrouping keeps a prerequisite without the parameter in front': passes(
    5,
    `${BROWSER}
    test('open', ({ browser }) => note('open ' + browser));
    test('seed', () => note('seed'));
    test('pay', mark.depends('seed'), ({ browser }) => note('pay ' + browser));`,
    ({ notes }) => expect(notes).toEqual(['open ff', 'seed', 'pay ff', 'open edge', 'pay edge']),
  ),
  'regrouping keeps the steps of an incremental block in order': passes(
    5,
    `${BROWSER}
    describe('flow', mark.incremental, () => {
      test('first', ({ browser }) => note(1));
      test('second', () => note(2));
      test('third', ({ browser }) => note(3));
    });`,
    ({ notes }) => expect(notes.join('')).toBe('11233'),
  ),
};

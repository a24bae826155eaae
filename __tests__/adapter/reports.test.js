// One run of a project that has everything, read back from each of its three reports.
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { readReport } = require('../../dist/reports/stored');
const { writeReports } = require('../../dist/reports/write');
const { ARGS, AWKWARD, FILES, IMAGE, MARKUP, PRINTED } = require('../scenarios/report-project');
const { launchBrowser } = require('../support/browser');
const { readJUnit } = require('../support/junit');
const { run, scratch } = require('../support/project');

const OUTCOMES = [
  ['passes', 'passed', undefined],
  ['fails', 'failed', undefined],
  ['is skipped', 'skipped', 'no printer'],
  ['is deselected', 'deselected', undefined],
  ['is expected to fail', 'xfailed', 'bug 12'],
  ['passes unexpectedly', 'xpassed', 'bug 13'],
  ['is flaky', 'flaky', undefined],
];

let folder, result, report;
const out = (name) => path.join(folder, 'out', name);

beforeAll(async () => {
  folder = scratch();
  result = await run(FILES, [...ARGS, '-w2'], { cli: true, folder, config: { transform: {} } });
  report = readReport(out('report.json'));
});

test("the project's own reporter still prints, and the exit code is Jest's", () => {
  expect([result.exitCode, result.stderr]).toEqual([1, expect.stringMatching(/^Tests: +5 failed/m)]);
});

test('no draft is left beside the reports', () => {
  expect(fs.readdirSync(out('')).sort()).toEqual([
    'junit-attachments',
    'junit.xml',
    'report.html',
    'report.json',
  ]);
});

test('the run names each attachment that is too large', () => {
  expect(result.stderr.match(/^Attachment .*/gm)).toEqual([
    'Attachment "linked" of "attaches too much" is only linked from the reports: it is larger than 5 MB.',
    'Attachment "dropped" of "attaches too much" is left out of the reports: it is larger than 5 MB.',
  ]);
});

describe('JSON', () => {
  const cases = () => report.files.flatMap((file) => file.cases);
  const named = (name) => cases().find((each) => each.name === name);

  test.each([
    ...OUTCOMES,
    ['is strict', 'failed', undefined],
    ['is to do', 'skipped', 'todo'],
    ['is failing', 'xfailed', 'test.failing'],
  ])('"%s" has the outcome %s', (name, outcome, reason) => {
    expect([named(name).outcome, named(name).reason]).toEqual([outcome, reason]);
  });

  test('it has a version and totals', () => {
    expect(report).toMatchObject({
      version: 1,
      complete: true,
      totals: { passed: 8, failed: 5, skipped: 3, deselected: 1, xfailed: 2, xpassed: 1, flaky: 1 },
    });
  });

  test('marks have their arguments and options', () => {
    expect(named('passes').marks).toEqual([
      { name: 'slow', args: [], options: {} },
      { name: 'ticket', args: ['T-1'], options: { team: 'red' } },
    ]);
  });

  test('a mark that was added while the test ran is there', () => {
    expect(named('is marked late').marks).toMatchObject([{ name: 'late' }]);
  });

  test('a case has its title, id and parameters', () => {
    expect(named('sums adds [2]')).toMatchObject({ title: 'adds', id: '2', params: { n: 2 } });
  });

  test('tests of one name keep their own marks and errors', () => {
    expect(cases().filter(({ name }) => name === 'twin')).toMatchObject([
      { marks: [{ name: 'first' }], errors: [] },
      { marks: [{ name: 'second' }], errors: [expect.stringContaining('second twin')] },
    ]);
  });

  test('each attempt has its errors and annotations', () => {
    expect(named('is flaky')).toMatchObject({
      errors: [],
      attempts: [
        { status: 'failed', errors: [expect.stringContaining('first try')] },
        { status: 'passed', errors: [] },
      ],
      annotations: [
        { key: 'try', value: 1, attempt: 1 },
        { key: 'try', value: 2, attempt: 2 },
      ],
    });
  });

  test('subtests have their outcomes', () => {
    expect(named('has steps').attempts[0].subtests).toEqual([
      { name: 'good', status: 'passed', errors: [] },
      { name: 'bad', status: 'failed', errors: [expect.stringContaining('step broke')] },
    ]);
  });

  test('attachments are text or base64', () => {
    expect(named('fails').attachments).toMatchObject([
      { name: 'shot.png', contentType: 'image/png', base64: IMAGE },
      { name: 'log', contentType: 'text/plain', text: 'line 1\nline 2', size: 13 },
    ]);
  });

  test('an attachment that is too large has a reason in place of its content', () => {
    const shared = { contentType: 'application/octet-stream', size: 6 * 1024 * 1024, attempt: 1 };
    expect(named('attaches too much').attachments).toEqual([
      { ...shared, name: 'linked', path: path.join(folder, 'big.bin'), omitted: 'it is larger than 5 MB' },
      { ...shared, name: 'dropped', omitted: 'it is larger than 5 MB' },
    ]);
  });

  test("a module fixture's annotation is the file's", () => {
    expect(report.files[0]).toMatchObject({
      path: 'details.test.js',
      annotations: [{ key: 'schema', value: 'v7' }],
    });
  });

  test.each([
    ['a file that cannot load', 'broken.test.js', 'cannot load'],
    ['a file without tests', 'empty.test.js', 'at least one test'],
    ['a file that throws no Error', 'odd.test.js', 'only a string'],
    ["a worker fixture's teardown", 'conftest.js', 'the pool leaked'],
  ])('it has the error of %s', (_, file, text) => {
    expect(report.errors).toContainEqual({ file, message: expect.stringContaining(text) });
  });

  test("users' text is kept as it is", () => {
    expect(named(`${AWKWARD} [x]`).params).toEqual({ value: AWKWARD });
  });

  test('the session lane has its fixture once, up from before the first use until after the last', () => {
    const [{ name, fixtures }, ...workers] = report.lanes;
    expect([name, fixtures.map((each) => each.name), fixtures[0].times.length]).toEqual([
      'session',
      ['server'],
      4,
    ]);
    const users = workers.flatMap((lane) => lane.fixtures).filter((each) => each.name === 'user');
    const moments = users.flatMap(({ times }) => times.filter((_, at) => at % 2 === 0));
    expect(moments).toHaveLength(6);
    expect(fixtures[0].times[0]).toBeLessThan(Math.min(...moments));
    expect(fixtures[0].times[2]).toBeGreaterThan(Math.max(...moments));
  });

  test("a file's lane has the fixtures of its worker", () => {
    const { fixtures } = report.lanes.find(({ name }) => name === report.files[0].lane);
    expect(fixtures.map(({ name }) => name)).toEqual(expect.arrayContaining(['pool', 'schema', 'user']));
  });

  test('a wait for a lock lasts until its holder is done', () => {
    const [[held], [wait]] = ['holds a lock', 'waits for it'].map(
      (name) => named(name).attempts[0].lockWaits,
    );
    expect(wait.names).toEqual(['printer']);
    expect(wait.start + wait.duration).toBeGreaterThan(held.start + held.duration + 35);
  });
});

describe('JUnit', () => {
  let xml;
  beforeAll(() => void (xml = readJUnit(out('junit.xml'))));
  const cases = () => xml.testsuite.flatMap(({ testcase }) => testcase);
  const named = (name) => cases().find((each) => each.name === name);
  const propertiesOf = (name) => named(name).properties.map((each) => `${each.name}=${each.value}`);

  test('its counts agree with its elements', () => {
    const having = (key) => cases().filter((each) => each[key]).length;
    expect(xml).toMatchObject({ tests: cases().length, failures: 5, errors: having('error'), skipped: 6 });
    expect([having('failure'), having('skipped'), having('error')]).toEqual([5, 6, report.errors.length]);
  });

  test.each(OUTCOMES.slice(1))('"%s" has the property outcome=%s', (name, outcome, reason) => {
    expect(propertiesOf(name)).toEqual(
      expect.arrayContaining([`outcome=${outcome}`, ...(reason ? [`reason=${reason}`] : [])]),
    );
  });

  test('a failure has its message and its stack', () => {
    expect(named('fails').failure).toMatchObject([
      {
        message: expect.stringContaining('toBe'),
        inner: expect.stringMatching(/Expected: 2[^]*outcomes.test.js:7/),
      },
    ]);
  });

  test('an expected failure is a skip of its own type', () => {
    expect(named('is expected to fail').skipped).toMatchObject([{ type: 'xfailed', message: 'bug 12' }]);
  });

  test("a flaky test's failed attempt does not fail it", () => {
    const { failure, flakyFailure } = named('is flaky');
    expect([failure, flakyFailure]).toMatchObject([undefined, [{ message: 'Error: first try' }]]);
  });

  test.each([
    ['marks', 'passes', ['mark=slow', 'mark=ticket(T-1, team=red)']],
    ['parameters', 'sums adds [1]', ['param:n=1']],
    ['annotations', 'fails', ['outcome=failed', 'order={"id":7}']],
  ])('%s are properties', (_, name, expected) => expect(propertiesOf(name)).toEqual(expected));

  test('a binary attachment is a file that the output names', () => {
    const [, file] = /\[\[ATTACHMENT\|(.*)\]\]/.exec(named('fails')['system-out'][0]);
    expect(fs.readFileSync(path.join(folder, file), 'base64')).toBe(IMAGE);
  });

  test("a wide fixture's error is a case with an error", () => {
    const { testcase } = xml.testsuite.find(({ name }) => name === 'conftest.js');
    expect(testcase[0].error[0].message).toMatch(/^Teardown of fixture "pool".* the pool leaked$/);
  });

  test("users' text reads back as text", () => {
    expect(named(`${PRINTED} [x]`)).toMatchObject({
      failure: [{ inner: expect.stringContaining(MARKUP) }],
      properties: expect.arrayContaining([
        { name: 'param:value', value: PRINTED },
        { name: PRINTED, value: 'a\tb\r\nc' },
      ]),
    });
  });
});

describe('HTML', () => {
  let browser, page, requests, problems;
  const names = () => page.locator('#cases [data-outcome] > summary .name').allTextContents();
  const row = (name) => page.locator('[data-outcome]', { has: page.getByText(name, { exact: true }) });
  const readout = () => page.locator('.readout').textContent();
  const ground = () => page.evaluate('getComputedStyle(document.body).backgroundColor');

  beforeAll(async () => {
    browser = await launchBrowser();
    page = await browser.newPage();
    page.on('request', (request) => requests.push(request.url()));
    page.on('pageerror', (error) => problems.push(error.message));
  });
  afterAll(() => browser?.close());
  beforeEach(async () => {
    [requests, problems] = [[], []];
    await page.goto(pathToFileURL(out('report.html')).href);
  });
  afterEach(() => expect(problems).toEqual([]));

  test('it loads nothing but itself', () => {
    expect(requests.filter((url) => !url.startsWith('data:'))).toEqual([
      pathToFileURL(out('report.html')).href,
    ]);
  });

  test('it has a total for each outcome', async () => {
    expect(await page.locator('.tile').allTextContents()).toEqual([
      '5 failed',
      '1 flaky',
      '1 unexpected pass',
      '2 expected failure',
      '8 passed',
      '3 skipped',
      '1 deselected',
    ]);
  });

  test('a failure is open, with its error and its image', async () => {
    expect(await row('fails').innerText()).toMatch(/Expected: 2[^]*order[^]*line 2/);
    expect(
      await row('fails')
        .locator('img')
        .evaluate((image) => image.naturalWidth),
    ).toBe(2);
  });

  test('it shows the errors outside tests', async () => {
    expect(await page.locator('#errors').innerText()).toMatch(/the pool leaked/);
  });

  test('the totals filter by outcome, from the keyboard too', async () => {
    await page.getByRole('button', { name: '1 flaky' }).focus();
    for (const key of ['Enter', 'Tab', 'Space']) await page.keyboard.press(key);
    expect(await names()).toEqual(['is flaky', 'passes unexpectedly']);
  });

  test('it filters by mark', async () => {
    await page.getByLabel('Mark').selectOption('lock');
    expect(await names()).toEqual(['holds a lock', 'waits for it']);
  });

  test('"/" leads to the search, which also looks in errors', async () => {
    await page.keyboard.type('/STEP broke');
    expect(await names()).toEqual(['has steps']);
  });

  test('a case opens from the keyboard, with its attempts', async () => {
    await row('is flaky').locator('summary').press('Enter');
    expect(await row('is flaky').locator('.content').innerText()).toMatch(
      /failed\s+Attempt 1[^]*passed\s+Attempt 2/,
    );
  });

  test('an attachment that is too large is a link to its file', async () => {
    await row('attaches too much').locator('summary').click();
    expect(await page.getByRole('link', { name: 'linked' }).getAttribute('href')).toBe(
      pathToFileURL(path.join(folder, 'big.bin')).href,
    );
  });

  test("users' text stays text", async () => {
    expect(await row(`${PRINTED} [x]`).locator('.attached').textContent()).toBe(MARKUP);
    expect([await page.evaluate('window.ran'), await page.locator('img').count()]).toEqual([undefined, 1]);
  });

  test('the timeline has a lane for the session and for each worker', async () => {
    const workers = [...new Set(report.files.map(({ lane }) => lane))].sort();
    expect(await page.locator('.lane > summary').allTextContents()).toEqual(['session', ...workers]);
  });

  test("a fixture's row shows its set-up, life and teardown, in that order", async () => {
    const track = page.getByRole('group', { name: 'server session' });
    const boxes = await Promise.all(
      ['setup', 'life', 'teardown'].map((kind) => track.locator(`.bar-${kind}`).boundingBox()),
    );
    expect(boxes[0].x).toBeLessThan(boxes[1].x);
    expect(boxes[1].x).toBeLessThan(boxes[2].x);
    await track.focus();
    expect(await readout()).toMatch(/server \(conftest.js:2\): set-up .*, up for .*, teardown \d/);
  });

  test('the arrow keys move along the waits for locks', async () => {
    await page.getByRole('group', { name: 'Lock waits' }).press('ArrowRight');
    expect(await readout()).toMatch(/waits for it: waited .* for the lock printer/);
  });

  test('zooming in widens a bar', async () => {
    const track = page.getByRole('group', { name: 'server session' });
    const width = async () => (await track.locator('.bar-life').boundingBox()).width;
    const before = await width();
    await track.press('+');
    expect(await width()).toBeGreaterThan(before);
  });

  test("it follows the system's theme, until the button says otherwise", async () => {
    const light = await ground();
    await page.emulateMedia({ colorScheme: 'dark' });
    await page.reload();
    expect(await ground()).not.toBe(light);
    await page.getByRole('button', { name: 'Light theme' }).click();
    expect(await ground()).toBe(light);
  });

  test('with 10,000 cases it builds only a page of them, and still finds the last', async () => {
    const [file] = report.files;
    const cases = Array.from({ length: 10_000 }, (_, at) => ({ ...file.cases[0], name: `case ${at}.` }));
    const large = path.join(folder, 'large.html');
    writeReports({ ...report, files: [{ ...file, cases }] }, [{ kind: 'html', file: large }]);
    await page.goto(pathToFileURL(large).href);
    expect(await page.locator('body *').count()).toBeLessThan(2000);
    await page.getByLabel('Search').fill('9999.');
    expect(await names()).toEqual(['case 9999.']);
  });
});

// A project with one of everything that a report carries.

/** A 2 by 1 PNG. */
const IMAGE =
  'iVBORw0KGgoAAAANSUhEUgAAAAIAAAABCAIAAAB7QOjdAAAAD0lEQVR4nGP4z8DAwPAfAAcAAf9+CLHQAAAAAElFTkSuQmCC';
const MARKUP = `<img src=x onerror="window.ran=1"></script><!-- ]]> &amp; &#10; & 'q' $& é😀`;
const AWKWARD = `${MARKUP} \x1b[31mred\x1b[39m \0\x07\uffff\ud800`;
/** How `AWKWARD` reads in XML and HTML. */
const PRINTED = `${MARKUP} red \\u0000\\u0007\\uffff\\ud800`;

const FILES = {
  'conftest.js': `
    fixture('server', { scope: 'session' }, async function* () { await sleep(30); yield 1; await sleep(10); });
    fixture('pool', { scope: 'worker' }, function* ({ server }) { yield 1; throw new Error('the pool leaked'); });
    fixture('schema', { scope: 'module' }, ({ pool, request }) => request.node.annotate('schema', 'v7'));
    fixture('user', function* ({ schema }) { yield 'ada'; });`,
  'outcomes.test.js': `
    test('passes', [mark.slow, mark.ticket('T-1', { team: 'red' })], ({ user }) => {});
    test('fails', ({ request }) => {
      request.node.annotate('order', { id: 7 });
      request.node.attach('shot.png', { body: Buffer.from('${IMAGE}', 'base64') });
      request.node.attach('log', { body: 'line 1\\nline 2' });
      expect(1).toBe(2);
    });
    test('is skipped', mark.skip('no printer'), () => {});
    test('is deselected', mark.manual, () => {});
    test('is expected to fail', mark.xfail('bug 12'), () => { throw new Error('known'); });
    test('passes unexpectedly', mark.xfail('bug 13'), () => {});
    test('is flaky', mark.retry(2), ({ request }) => {
      request.node.annotate('try', request.node.attempt);
      if (request.node.attempt === 1) throw new Error('first try');
    });`,
  'details.test.js': `
    describe('sums', () => {
      test('adds', mark.parametrize('n', [1, 2]), ({ n, user }) => {});
    });
    test('has steps', async ({ subtests }) => {
      await subtests.test('good', () => {});
      await subtests.test('bad', () => { throw new Error('step broke'); });
    });
    test('is marked late', ({ request }) => request.node.addMark(mark.late));
    test('is strict', mark.xfail('bug 14', { strict: true }), () => {});
    test('twin', mark.first, () => {});
    test('twin', mark.second, () => { throw new Error('second twin'); });
    test.todo('is to do');
    test.failing('is failing', () => { throw new Error('as it should'); });
    test.concurrent('holds a lock', mark.lock('printer'), () => sleep(40));
    test.concurrent('waits for it', mark.lock('printer'), () => sleep(40));
    test('attaches too much', ({ request }) => {
      require('fs').writeFileSync('big.bin', Buffer.alloc(6 * 1024 * 1024));
      request.node.attach('linked', { path: 'big.bin' });
      request.node.attach('dropped', { body: Buffer.alloc(6 * 1024 * 1024) });
    });`,
  'text.test.js': `
    const text = ${JSON.stringify(AWKWARD)};
    test(text, [mark.odd(text), mark.parametrize('value', [param(text, { id: 'x' })])], ({ value, request }) => {
      request.node.annotate(text, 'a\\tb\\r\\nc');
      request.node.attach(text, { body: ${JSON.stringify(MARKUP)}, contentType: 'text/html' });
      throw new Error(text);
    });
    test('odd reason', mark.skip(text), () => {});`,
  'broken.test.js': `throw new Error('cannot load');`,
  'empty.test.js': '',
  'odd.test.js': `throw 'only a string';`,
};

const ARGS = [
  '-m',
  'not manual',
  '--junit',
  'out/junit.xml',
  '--html',
  'out/report.html',
  '--json-report',
  'out/report.json',
];

module.exports = { ARGS, AWKWARD, FILES, IMAGE, MARKUP, PRINTED };

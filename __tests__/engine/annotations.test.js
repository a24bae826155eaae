const fs = require('node:fs');
const path = require('node:path');
const { Annotations, annotator } = require('../../dist/lifecycle/annotations');
const { FLAGS_VARIABLE } = require('../../dist/lifecycle/settings');
const { Level } = require('../../dist/planning/level');
const { scratch } = require('../support/project');

afterEach(() => delete process.env[FLAGS_VARIABLE]);

/** The node of a test, and a look at what has been added to it. */
function nodeOf({ report = true } = {}) {
  process.env[FLAGS_VARIABLE] = JSON.stringify({ report });
  const [file, owner] = [new Level('file', 'a.test.js'), {}];
  return { ...annotator(file, owner, 1), added: () => Annotations.at(file).of(owner) };
}

test('a file is read when it is attached', () => {
  const { attach, added } = nodeOf();
  const file = path.join(scratch(), 'rows.csv');
  fs.writeFileSync(file, 'a,b');
  attach('rows', { path: file });
  fs.rmSync(file);
  expect(added().attachments).toMatchObject([{ contentType: 'text/csv', text: 'a,b' }]);
});

test('bytes that are not UTF-8 are kept whole, though they are called text', () => {
  const { attach, added } = nodeOf();
  attach('log.txt', { body: Buffer.from([0xff, 0xfe]) });
  expect(added().attachments).toMatchObject([{ base64: '//4=' }]);
});

test("a file's attachments stop at 50 MB", () => {
  const { attach, added } = nodeOf();
  const body = Buffer.alloc(5 * 1024 * 1024);
  for (let at = 0; at < 11; at++) attach('part', { body });
  expect(
    added()
      .attachments.map(({ omitted }) => omitted)
      .slice(9),
  ).toEqual([undefined, expect.stringContaining('50 MB')]);
});

test('an annotation keeps the value that it had, also one that JSON cannot hold', () => {
  const { annotate, added } = nodeOf();
  const value = { big: 1n, list: [1] };
  value.self = value;
  annotate('state', value);
  value.list.push(2);
  expect(JSON.parse(JSON.stringify(added().annotations))).toMatchObject([
    { value: { big: '1n', list: [1] } },
  ]);
});

test('nothing is kept in a run without a report', () => {
  const { annotate, attach, added } = nodeOf({ report: false });
  annotate('key', 1);
  attach('log', { body: 'text' });
  expect(added()).toBeUndefined();
});

test.each([
  ['a bare string', 'text', 'Give it { body } or { path }'],
  ['both a body and a path', { body: '', path: 'a' }, 'either a body or a path'],
  ['a misspelt key', { body: '', contenttype: 'text/plain' }, 'Did you mean "contentType"?'],
  ['an object as its body', { body: {} }, 'must be a string or a Uint8Array'],
  ['a file that is not there', { path: 'missing.png' }, 'There is no file at'],
])('an attachment with %s is refused, also without a report', (_, content, message) => {
  expect(() => nodeOf({ report: false }).attach('name', content)).toThrow(message);
});

test('a fixture that is wider than a file has nothing to annotate', () => {
  expect(() => annotator(undefined).annotate('key', 1)).toThrow('a worker or session fixture has neither');
});

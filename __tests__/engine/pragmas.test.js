const fs = require('node:fs');
const path = require('node:path');
const fc = require('fast-check');
const { pragmasOf } = require('../../dist/lifecycle/pragmas');
const { checkPragmas } = require('../../dist/runner/pragma-check');
const { scratch } = require('../support/project');

const marksOf = (source) => (pragmasOf('a.js', source).get('marks') ?? []).map(({ text }) => text);

test('a list is read alike in every form of comment, with every line end', () => {
  const lineEnd = fc.constantFrom('\n', '\r\n', '\r');
  const before = fc.constantFrom(
    '',
    '\uFEFF',
    '#!/usr/bin/env node\n',
    '// A licence.\n\n',
    "'use strict';\n",
    '/* eslint-disable */ ',
  );
  const form = fc.constantFrom(
    ['/**\n * ', '\n * ', '\n */'],
    ['/* ', '\n   ', ' */'],
    ['// ', '\n// ', ''],
    ['/**\n\t*\t', '\n\t*\t', '\n*/'],
  );
  const names = fc.array(fc.stringMatching(/^[a-z]{1,6}$/), { minLength: 1, maxLength: 4 });
  const pragma = fc.constantFrom('@marks ', '@Marks\t', '@marks: ');
  fc.assert(
    fc.property(lineEnd, before, form, pragma, names, (end, start, [open, next, close], word, list) => {
      const comment = `${open}${word}${list.join(`,${next}`)}${next}Never skip these.${close}`;
      expect(marksOf(`${start}${comment}\ntest();`.replaceAll('\n', end))).toEqual([list.join(', ')]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each([
  ['in a sentence', '/** See the @marks pragma. */'],
  ['after the first statement', 'test();\n/** @marks slow */'],
  ['in a string', 'const text = "/** @marks slow */";'],
])('@marks %s gives no mark', (_, source) => expect(marksOf(source)).toEqual([]));

test.each([
  ['@marks slow @db', ['@db is not part of the @marks before it']],
  ['@no-isolate', ['@no-isolate is not a pragma']],
  ['@skip', ['Did you mean @marks skip?']],
  ['@marks slow @isolate @since 2', []],
])('%s gets the warnings %j', (line, warnings) => {
  const file = path.join(scratch(), 'a.test.js');
  fs.writeFileSync(file, `/** ${line} */`);
  expect(checkPragmas(file, 'test file')).toEqual(warnings.map((text) => expect.stringContaining(text)));
});

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { runProject } = require('../../dist/testing');
const { scratch } = require('../support/project');

const ROOT = path.resolve(__dirname, '../..');
const PAGES = [
  'README.md',
  ...fs
    .readdirSync(path.join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const TSCONFIG = {
  compilerOptions: {
    strict: true,
    target: 'es2022',
    module: 'nodenext',
    noEmit: true,
    skipLibCheck: true,
    types: [],
  },
};

const read = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8');
const samplesOf = (page) => Array.from(read(page).matchAll(/^```[jt]s\n([^]*?)^```/gm), ([, code]) => code);

test.each(PAGES.filter((page) => samplesOf(page).length > 0))(
  'the samples of %s compile and pass',
  async (page) => {
    const files = Object.fromEntries(
      samplesOf(page).map((code) => /^\/\/ ([\w.-]+\.[jt]s)\b.*\n([^]*)/.exec(code).slice(1)),
    );
    const folder = scratch();
    const result = await runProject({ ...files, 'tsconfig.json': JSON.stringify(TSCONFIG) }, ['-i'], {
      folder,
    });
    expect({ exitCode: result.exitCode, output: result.output }).toMatchObject({ exitCode: 0 });
    // A sample may show a skip, but each of its files must have a test that ran.
    const ran = new Set(result.tests.flatMap(({ file, status }) => (status === 'passed' ? file : [])));
    expect([...ran].sort()).toEqual(
      Object.keys(files)
        .filter((name) => name.includes('.test.'))
        .sort(),
    );
    if (!Object.keys(files).some((name) => name.endsWith('.ts'))) return;
    const { status, stdout } = spawnSync(
      process.execPath,
      [require.resolve('typescript/bin/tsc'), '-p', folder],
      { encoding: 'utf8' },
    );
    expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
  },
);

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (file) =>
    Array.from(read(file).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = Array.from(read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)).filter(
    ([, target, anchor]) => {
      const file = target ? path.join(path.dirname(page), target) : page;
      return !fs.existsSync(path.join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

const fs = require('node:fs');
const path = require('node:path');
const { preProcessFile } = require('typescript');

const SOURCE = path.resolve(__dirname, '../../src');
const FILES = fs.readdirSync(SOURCE, { recursive: true }).filter((name) => name.endsWith('.ts'));

/** Imports of types and lazy `require` calls count too, which lint rules for cycles leave out. */
function importsOf(file) {
  const { importedFiles } = preProcessFile(fs.readFileSync(path.join(SOURCE, file), 'utf8'), true, true);
  return importedFiles
    .map(({ fileName }) => (fileName.startsWith('.') ? `${path.join(path.dirname(file), fileName)}.ts` : ''))
    .filter((each) => FILES.includes(each));
}

test('no file of the source imports itself, by way of any others', () => {
  const cycles = [];
  const done = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) {
      for (const next of new Set(importsOf(file))) visit(next, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of FILES) visit(file, []);
  expect(importsOf('index.ts')).not.toEqual([]);
  expect(cycles).toEqual([]);
});

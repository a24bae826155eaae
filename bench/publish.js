// Writes bench/results.json into the manual: the marked parts of docs/performance.md, and its chart.
const fs = require('node:fs');
const path = require('node:path');
const prettier = require('prettier');
const { chart } = require('./chart');
const { figuresTable, machineLine, peersAhead, ratiosTable } = require('./tables');

const RESULTS = path.join(__dirname, 'results.json');
const PAGE = path.join(__dirname, '../docs/performance.md');
const CHART = 'performance.svg';

async function writeFormatted(filepath, text) {
  const options = await prettier.resolveConfig(filepath);
  fs.writeFileSync(filepath, await prettier.format(text, { ...options, filepath }));
}

async function publish() {
  const json = fs.readFileSync(RESULTS, 'utf8');
  const results = JSON.parse(json);
  const parts = {
    chart: `![Seconds for a whole run of each contender. The tables below have the same figures.](${CHART})`,
    ratios: ratiosTable(results),
    ahead: peersAhead(results),
    machine: machineLine(results),
    figures: Object.values(results.workloads).map(figuresTable).join('\n\n'),
  };
  const page = fs
    .readFileSync(PAGE, 'utf8')
    .replace(
      /(<!-- (\w+) -->)[^]*?(<!-- end -->)/g,
      (_, open, name, end) => `${open}\n\n${parts[name]}\n\n${end}`,
    );
  await writeFormatted(PAGE, page);
  await writeFormatted(RESULTS, json);
  fs.writeFileSync(path.join(PAGE, '..', CHART), chart(results));
}

module.exports = { publish, RESULTS };

if (require.main === module) void publish();

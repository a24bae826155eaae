// npm run bench -- [--runs 5] [--only tests,shared] [--others] [--match PATTERN] [--no-install]
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { install, WORK } = require('./install');
const { measure } = require('./measure');
const workloads = require('./workloads');

const { values: args } = parseArgs({
  options: {
    runs: { type: 'string', default: '5' },
    only: { type: 'string', default: workloads.map(({ name }) => name).join() },
    others: { type: 'boolean', default: false },
    match: { type: 'string', default: '' },
    'no-install': { type: 'boolean', default: false },
  },
});

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function prepare({ name: workload, passes, contenders }) {
  const wanted = Object.entries(contenders).filter(
    ([name, { isOptional }], at) =>
      at === 0 || ((args.others || !isOptional) && new RegExp(args.match).test(name)),
  );
  return wanted.map(([name, contender]) => {
    const folder = path.join(WORK, workload, name.replace(/\W+/g, '-'));
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(folder, { recursive: true });
    for (const [file, text] of Object.entries(contender.files))
      fs.writeFileSync(path.join(folder, file), text);
    return { name, folder, passes, ...contender, samples: [] };
  });
}

async function runWorkload(workload) {
  const contenders = prepare(workload);
  // Round 0 fills the caches and is not counted. Each round starts with another contender.
  for (let round = workload.isCold ? 1 : 0; round <= Number(args.runs); round++) {
    const start = round % contenders.length;
    for (const contender of [...contenders.slice(start), ...contenders.slice(0, start)]) {
      if (workload.isCold) fs.rmSync(path.join(contender.folder, '.cache'), { recursive: true, force: true });
      const sample = await measure(contender);
      if (round > 0) contender.samples.push(sample);
    }
  }

  const rows = contenders.map(({ name, samples }) => {
    const seconds = samples.map((sample) => sample.seconds);
    const range = `${Math.min(...seconds).toFixed(2)}–${Math.max(...seconds).toFixed(2)}`;
    return {
      name,
      range,
      seconds: median(seconds),
      megabytes: median(samples.map((sample) => sample.megabytes)),
    };
  });
  console.log(`\n### ${workload.title}\n`);
  console.log(
    '| Contender | Median, s | Range, s | Peak, MB | Time ratio | Memory ratio |\n| --- | --: | --: | --: | --: | --: |',
  );
  for (const row of rows) {
    const ratio = (key) => (row === rows[0] || row[key] === 0 ? '' : (rows[0][key] / row[key]).toFixed(2));
    console.log(
      `| ${[row.name, row.seconds.toFixed(2), row.range, row.megabytes.toFixed(0), ratio('seconds'), ratio('megabytes')].join(' | ')} |`,
    );
  }
}

async function main() {
  const names = args.only.split(',');
  const unknown = names.find((name) => !workloads.some((workload) => workload.name === name));
  if (unknown)
    throw new Error(
      `Unknown workload "${unknown}". Choose from: ${workloads.map(({ name }) => name).join(', ')}.`,
    );
  const versions = args['no-install'] ? [] : install(args);
  console.log(
    [
      `${os.availableParallelism()} cores of ${os.cpus()[0].model}`,
      `${Math.round(os.totalmem() / 2 ** 30)} GB`,
      `Node ${process.version}`,
      ...versions,
    ].join(', '),
  );
  console.log(`${args.runs} interleaved runs each. A ratio is the first row's figure divided by this row's.`);
  for (const workload of workloads.filter(({ name }) => names.includes(name))) await runWorkload(workload);
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});

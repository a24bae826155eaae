// npm run bench -- [--quick] [--runs 5] [--only NAME,NAME] [--match PATTERN] [--others] [--size 1] [--no-install] [--no-run]
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { install, installedVersions, WORK } = require('./install');
const { measure } = require('./measure');
const { markWarm, writeProject } = require('./project');
const { publish, RESULTS } = require('./publish');
const { isCompared } = require('./ratios');
const { figuresTable, ratiosTable } = require('./tables');
const { workloads } = require('./workloads');

const { values: args } = parseArgs({
  options: {
    quick: { type: 'boolean', default: false },
    runs: { type: 'string' },
    only: { type: 'string' },
    match: { type: 'string' },
    others: { type: 'boolean', default: false },
    size: { type: 'string', default: '1' },
    'no-run': { type: 'boolean', default: false },
    'no-install': { type: 'boolean', default: false },
  },
});
const runs = Number(args.runs ?? 5);
/** In a quick run, a contender that has had this many seconds gets no further round. */
const ENOUGH = 30;
const size = Number(args.size);
/** Only whole workloads at their full size go into the manual. */
const isTrial = size !== 1 || args.match !== undefined;

function prepare({ name: workload, passes, contenders, isAlwaysWhole }) {
  const wanted = Object.entries(contenders).filter(
    ([name, { isOptional }]) =>
      (args.others || !isOptional) &&
      (!args.quick || isAlwaysWhole || isCompared(workload, name)) &&
      new RegExp(args.match ?? '').test(name),
  );
  return wanted.map(([name, contender]) => {
    const folder = path.join(WORK, size === 1 ? workload : `${workload}-${size}`, name.replace(/\W+/g, '-'));
    const isWarm = writeProject(folder, contender.files);
    return { name, folder, passes, isWarm, ...contender, samples: [] };
  });
}

/** A contender that fails is left out, and fails the benchmark at its end: the others' figures still count. */
async function runOnce(contender) {
  try {
    return contender.hasFailed ? undefined : await measure(contender);
  } catch (error) {
    console.error(error.message);
    contender.hasFailed = true;
    process.exitCode = 1;
  }
}

/** This package may have been built anew since its cache was filled. */
async function warmUp(contender) {
  const isOwn = contender.name.startsWith('fixture-preset');
  if (!contender.hasCache || (contender.isWarm && !isOwn)) return;
  // It writes compiled code only once an earlier run has left this folder.
  if (isOwn) fs.mkdirSync(path.join(contender.folder, '.cache/fixture-preset-code'), { recursive: true });
  if (await runOnce(contender)) markWarm(contender.folder);
}

async function runWorkload(workload) {
  const contenders = prepare(workload);
  const { close, extraRounds = 0 } = isTrial ? {} : workload;
  const hasHadEnough = ({ name, samples }) =>
    !close?.test(name) &&
    (samples.length >= runs || (args.quick && samples.reduce((sum, it) => sum + it?.seconds, 0) >= ENOUGH));

  if (!workload.isCold) for (const contender of contenders) await warmUp(contender);
  const rounds = runs + extraRounds;
  for (let round = 0; round < rounds; round++) {
    // Each round starts with another contender.
    const start = round % contenders.length;
    for (const contender of [...contenders.slice(start), ...contenders.slice(0, start)]) {
      if (hasHadEnough(contender)) continue;
      if (workload.isCold) fs.rmSync(path.join(contender.folder, '.cache'), { recursive: true, force: true });
      contender.samples.push(await runOnce(contender));
    }
  }
  const passed = contenders.filter(({ hasFailed }) => !hasFailed);
  return { title: workload.title, contenders: Object.fromEntries(passed.map((it) => [it.name, it.samples])) };
}

function chosenWorkloads() {
  if (!Number.isInteger(runs) || runs < 1 || !(size > 0))
    throw new Error('--runs takes a whole number from 1, and --size a number above 0.');
  const all = workloads(size);
  const names = all.map(({ name }) => name);
  const wanted = args.only?.split(',') ?? names;
  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new Error(`Unknown workload "${unknown}". Choose from: ${names.join(', ')}.`);
  return all.filter(({ name }) => wanted.includes(name));
}

async function main() {
  const chosen = chosenWorkloads();
  if (!args['no-install']) install(args);
  if (args['no-run']) return chosen.forEach(prepare);
  const file = isTrial ? path.join(WORK, 'trial.json') : RESULTS;
  const isAddition = args.only !== undefined && !isTrial && fs.existsSync(file);
  const results = {
    machine: {
      cores: os.availableParallelism(),
      processor: os.cpus()[0].model,
      gigabytes: Math.round(os.totalmem() / 2 ** 30),
      system: os.type(),
    },
    versions: { Node: process.versions.node, ...installedVersions() },
    workloads: isAddition ? JSON.parse(fs.readFileSync(file, 'utf8')).workloads : {},
  };
  for (const workload of chosen) {
    const result = (results.workloads[workload.name] = await runWorkload(workload));
    console.log(`\n${figuresTable(result)}\n\n(${process.uptime().toFixed(0)} s so far)`);
    fs.writeFileSync(file, JSON.stringify(results));
    if (!isTrial) await publish();
  }
  console.log(`\n${ratiosTable(results)}`);
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});

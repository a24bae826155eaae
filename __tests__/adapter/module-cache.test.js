const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { writeProject } = require('../../dist/testing/project-folder');
const SCENARIOS = require('../scenarios/module-cache');
const { copies } = require('../support/processes');
const { run, scratch, settings } = require('../support/project');

const IN_ORDER = `module.exports = class {
  sort = (tests) => tests.sort((a, b) => a.path.localeCompare(b.path));
  cacheResults() {}
};`;

/** Logs each compilation of a file whose name has "counted" in it. */
const COMPILE_SPY = `const vm = require('vm');
  const spy = (base, make, at) => (...args) => {
    const [compiled, { filename, cachedData } = {}] = [make(base, args), args[at]];
    const how = cachedData && !compiled.cachedDataRejected ? 'restored ' : 'compiled ';
    if (/counted/.test(filename)) log(how + require('path').basename(filename));
    return compiled;
  };
  const script = spy(vm.Script, Reflect.construct, 1);
  vm.Script = new Proxy(vm.Script, { construct: (_, args) => script(...args) });
  vm.compileFunction = spy(vm.compileFunction, (base, args) => base(...args), 2);`;

/** Runs the files in band and by name. `preload` runs first in each process, and `isPlain` leaves this package out. */
async function runInOrder(
  files,
  { args = [], config, isPlain, preload = '', nodeOptions = '', folder = scratch() } = {},
) {
  const text = JSON.stringify({ testSequencer: './in-order.js', transform: {}, ...config });
  const exported = isPlain ? text : `require('fixture-preset/config').withFixtures(${text})`;
  const result = await run(
    {
      'jest.config.js': `module.exports = ${exported};`,
      'in-order.js': IN_ORDER,
      'preload.js': `${COMPILE_SPY}\n${preload}`,
      ...files,
    },
    args.includes('-w2') ? args : ['-i', ...args],
    {
      folder,
      env: { NODE_OPTIONS: `--require ${JSON.stringify(path.join(folder, 'preload.js'))} ${nodeOptions}` },
    },
  );
  const compilations = (name) => result.log.filter((line) => line === `compiled ${name}`).length;
  return { ...result, folder, compilations };
}

const onNode20 = process.version.startsWith('v20.') ? test : test.skip;

const WITH_BABEL = { transform: { '\\.js$': 'babel-jest' } };
const USES_COUNTED = {
  'counted.js': `module.exports = 1;`,
  ...copies(3, `test('t', () => expect(require('./counted')).toBe(1));`),
};

describe('nothing shows but the time', () => {
  const entries = Object.entries(SCENARIOS);
  const testFile = (round) => `const fs = require('fs');
    const round = ${round};
    const write = (name, text) => fs.writeFileSync(__dirname + '/' + name, text);
    const see = (at, body) => test('s' + at, () => {
      let seen;
      try { seen = body(); } catch (error) { seen = 'threw ' + error.message; }
      log('saw ' + at + ' ' + JSON.stringify(seen).replaceAll(__dirname, ''));
    });
    require('./counted');
    ${entries.map(([, [, body]], at) => `see(${at}, () => { ${body} });`).join('\n')}
    test('writes an inline snapshot', () => expect(round).toMatchInlineSnapshot());
    // A file that has only just changed is never kept, and the next file must meet one that is.
    afterAll(() => sleep(100));`;
  const files = Object.assign(
    {
      'counted.js': '',
      'babel.config.json': { plugins: [require.resolve('@babel/plugin-transform-modules-commonjs')] },
    },
    ...entries.map(([, [own]]) => own),
    ...[0, 1, 2].map((round) => ({ [`r${round}.test.js`]: testFile(round) })),
  );
  const config = {
    ...WITH_BABEL,
    setupFiles: ['./setup.js', './early.js'],
    moduleNameMapper: { '^#either$': ['<rootDir>/first.js', '<rootDir>/second.js'] },
  };
  let ours, plain;

  beforeAll(async () => {
    ours = await runInOrder(files, { config });
    plain = await runInOrder(files, { config, isPlain: true });
  });

  test('a module is compiled once, where Jest compiles it for each file', () => {
    expect(ours).toPass(3 * (entries.length + 1));
    expect([ours, plain].map((it) => it.compilations('counted.js'))).toEqual([1, 3]);
  });

  test.each(entries.map(([name, [, , expected]], at) => [name, at, expected]))('%s', (_, at, expected) => {
    const seen = ({ log }) =>
      log
        .filter((line) => line.startsWith(`saw ${at} `))
        .map((line) => JSON.parse(line.replace(/^saw \d+ /, '')));
    expect(seen(ours)).toEqual(expected);
    expect(seen(ours)).toEqual(seen(plain));
  });

  test('a new inline snapshot is written in its place', () => {
    const written = fs.readFileSync(path.join(ours.folder, 'r2.test.js'), 'utf8');
    expect(written).toContain('expect(round).toMatchInlineSnapshot(`2`)');
  });
});

test.each(['babel', 'v8'])("coverage by %s has Jest's own counts", async (coverageProvider) => {
  const branching = `exports.sign = (n) => {\n  if (n > 0) return 1;\n  return n < 0 ? -1 : 0;\n};\nexports.unused = () => 0;`;
  const asks = (n) =>
    `test('t', () => ['./sign', 'reported', 'counted'].forEach((name) => require(name).sign(${n})));`;
  const files = {
    'sign.js': branching,
    'node_modules/reported/index.js': branching,
    'node_modules/counted/index.js': `module.exports = require('./counted');`,
    'node_modules/counted/counted.js': branching,
    ...Object.fromEntries([1, 2, -1].map((n, at) => [`f${at}.test.js`, asks(n)])),
  };
  const covered = async (isPlain) => {
    const coveragePathIgnorePatterns = ['/node_modules/(?!reported/)'];
    const result = await runInOrder(files, {
      args: ['--coverage'],
      config: { coverageProvider, coverageReporters: ['json'], coveragePathIgnorePatterns },
      isPlain,
    });
    expect(result).toPass(3);
    const report = JSON.parse(
      fs.readFileSync(path.join(result.folder, 'coverage/coverage-final.json'), 'utf8'),
    );
    const counts = Object.values(report)
      .filter((file) => file.path.startsWith(result.folder))
      .map(({ path: file, s, b, f, statementMap, branchMap }) => [
        path.relative(result.folder, file),
        { s, b, f, statementMap, branchMap },
      ]);
    return { counts: Object.fromEntries(counts), compilations: result.compilations('counted.js') };
  };
  const [ours, plain] = [await covered(false), await covered(true)];
  expect(Object.values(ours.counts['sign.js'].f).slice(-2)).toEqual([3, 0]);
  expect(ours).toEqual({ counts: plain.counts, compilations: 1 });
});

test("coverage by v8 is not shifted by a worker's sandbox whose project ignores the file", async () => {
  const projects = [
    { displayName: 'ignores', transform: {}, coveragePathIgnorePatterns: ['/lib.js', '/node_modules/'] },
    { displayName: 'reports', transform: {}, globals: { isOther: true } },
  ];
  const result = await runInOrder(
    {
      'lib.js': `exports.a = (n) => {\nif (n)\nreturn 1;\nreturn 0};\nexports.b = () => 1;\nexports.c = () => 0;`,
      'conftest.js': `fixture('wide', { scope: 'worker' }, () => require('./lib'));`,
      ...copies(2, `test('t', ({ wide }) => expect(wide.a(1) + require('./lib').a(0)).toBe(1));`),
    },
    { args: ['--coverage'], config: { projects, coverageProvider: 'v8', coverageReporters: ['json'] } },
  );
  const report = require(path.join(result.folder, 'coverage/coverage-final.json'));
  const { fnMap } = report[path.join(result.folder, 'lib.js')];
  expect(Object.values(fnMap).map(({ name }) => name)).toEqual(['exports.a', 'exports.b', 'exports.c']);
});

describe('with native ES modules', () => {
  const commonJs = `test.each(['plain', 'evaluated', 'hidden'])('%s', async (way) => {
      const state = await require('./importer')[way]();
      expect([state.global === globalThis, state === (await import('./state.mjs'))]).toEqual([true, true]);
    });
    test('counts', async () => expect((await import('./state.mjs')).next()).toBe(require('./counted')));`;
  const esModule = `import { next } from './state.mjs'; import one from './counted.js';
    test('imports', () => expect(next()).toBe(one));`;
  let result;

  beforeAll(async () => {
    result = await runInOrder(
      {
        'counted.js': `module.exports = 1;`,
        'state.mjs': `let count = 0; export const next = () => ++count; export const global = globalThis;`,
        'importer.js': `exports.plain = () => import('./state.mjs');
          exports.evaluated = () => eval("import('./state.mjs')");
          exports.hidden = require('./hidden');`,
        'hidden.js': `module.exports = (() => {}).constructor('return imp' + 'ort("./state.mjs")');`,
        ...copies(2, commonJs),
        'm0.test.mjs': esModule,
        'm1.test.mjs': esModule,
      },
      { nodeOptions: '--experimental-vm-modules', config: { testMatch: ['**/*.test.?(m)js'] } },
    );
  });

  const statuses = (name) => result.tests.filter((it) => it.name === name).map(({ status }) => status);

  test.each([
    ["import() gives the modules of the file's own sandbox", 'plain'],
    ['so does an import() in eval', 'evaluated'],
    ['so does an import() that no source shows', 'hidden'],
    ['import() gives fresh state', 'counts'],
    ['a static import gives fresh state', 'imports'],
  ])('%s', (_, name) => expect(statuses(name)).toEqual(['passed', 'passed']));

  test('a CommonJS module is still compiled once', () => expect(result.compilations('counted.js')).toBe(1));
});

test('--detectLeaks blames the file that leaks, and no other', async () => {
  const leaks = `test('t', () => { require('./counted'); require('os').kept = globalThis; });`;
  const { stdout, compilations } = await runInOrder(
    { ...USES_COUNTED, 'leaks.test.js': leaks },
    { args: ['--detectLeaks', '--json'] },
  );
  const blamed = JSON.parse(stdout).testResults.filter(({ message }) => /leaking memory/.test(message));
  expect(blamed.map(({ name }) => path.basename(name))).toEqual(['leaks.test.js']);
  expect(compilations('counted.js')).toBe(1);
});

test('projects that share files keep their own transforms, names and injected globals', async () => {
  const project = (word, more) => ({
    displayName: word,
    transform: { 'word\\.js$': ['<rootDir>/fill.js', { word }] },
    moduleNameMapper: { '^#own$': `<rootDir>/${word}.js` },
    ...more,
  });
  const result = await runInOrder(
    {
      'fill.js': `exports.process = (text, _, { transformerConfig }) => ({ code: text.replace('WORD', transformerConfig.word) });`,
      'word.js': `module.exports = 'WORD';`,
      'one.js': `module.exports = 'one';`,
      'two.js': `module.exports = 'two';`,
      'shared.js': `const before = Math; globalThis.Math = {}; const isInjected = Math === before; globalThis.Math = before;
        module.exports = [require('./word'), require('#own'), isInjected].join();`,
      ...copies(2, `test('t', () => log(require('./shared')));`),
    },
    { config: { projects: [project('one'), project('two', { sandboxInjectedGlobals: ['Math'] })] } },
  );
  expect(result.log.sort()).toEqual(['one,one,false', 'one,one,false', 'two,two,true', 'two,two,true']);
});

test('watch mode sees a changed file, and a new one that changes a resolution', async () => {
  const folder = scratch();
  const logFile = path.join(scratch(), 'log');
  const jest = { preset: 'fixture-preset', transform: {}, watchman: false, cacheDirectory: scratch() };
  writeProject(folder, {
    'package.json': JSON.stringify({ jest }),
    'word/index.js': `module.exports = 'first';`,
    'asker.js': `module.exports = require('./word');`,
    'a.test.js': `test('t', () => require('fs').appendFileSync(${JSON.stringify(logFile)}, require('./asker') + ' '));`,
  });
  fs.writeFileSync(logFile, '');
  const child = spawn(process.execPath, [require.resolve('jest/bin/jest'), '--watchAll', '-i'], {
    cwd: folder,
  });
  const closed = once(child, 'close');
  let output = '';
  child.stderr.on('data', (chunk) => (output += chunk));
  const afterRuns = async (amount) => {
    while (output.split('Ran all test suites').length <= amount && child.exitCode === null) await sleep(50);
  };
  try {
    await afterRuns(1);
    fs.writeFileSync(path.join(folder, 'word/index.js'), `module.exports = 'other';`);
    await afterRuns(2);
    fs.writeFileSync(path.join(folder, 'word.js'), `module.exports = 'shadow';`);
    await afterRuns(3);
  } finally {
    child.kill();
    await closed;
  }
  expect(fs.readFileSync(logFile, 'utf8')).toMatch(/^first other shadow /);
});

test("a reporter gets Jest's own result of a file with many tests, passing or not", async () => {
  const many = `describe('block', () => { for (let at = 0; at < 120; at++) test('t' + at, () => expect(at).toBeLessThan(LIMIT)); });`;
  const files = {
    'reporter.js': `const isLocal = (value) => Object(value) !== value || (value instanceof Object && Object.values(value).every(isLocal));
      module.exports = class {
        onTestResult(_, result) {
          const { value } = Object.getOwnPropertyDescriptor(result, 'testResults');
          const tests = value.map((it) => [it.ancestorTitles, it.fullName, it.status, it.numPassingAsserts, it.failureDetails.length]);
          log(JSON.stringify([isLocal(value), tests]));
        }
      };`,
    'fails.test.js': many.replace('LIMIT', 119),
    'passes.test.js': many.replace('LIMIT', 120),
  };
  const args = ['--reporters=./reporter.js'];
  const [ours, plain] = [await runInOrder(files, { args }), await runInOrder(files, { args, isPlain: true })];
  expect(plain.log.map((line) => line.slice(0, 6))).toEqual(['[true,', '[true,']);
  expect(ours.log).toEqual(plain.log);
});

test('moduleCache: false leaves all loading to Jest', async () => {
  const result = await runInOrder(USES_COUNTED, { config: settings({ moduleCache: false }) });
  expect(result).toPass(3);
  expect(result.compilations('counted.js')).toBe(3);
});

test('a Jest that compiles modules in an unknown way is left to do so', async () => {
  const preload = `const { prototype } = require('module');
    const compile = prototype._compile;
    prototype._compile = function (code, file, ...rest) {
      const changed = /jest-runtime/.test(file) ? code.replace(/^ +filename: scriptFilename,$/m, '$&\\n  lineOffset: 100,') : code;
      return compile.call(this, changed, file, ...rest);
    };`;
  const result = await runInOrder(
    {
      'line.js': `module.exports = /line.js:(\\d+)/.exec(new Error().stack)[1];`,
      ...copies(2, `test('t', () => log(require('./line')));`),
    },
    { preload },
  );
  expect(result.log).toEqual(['101', '101']);
});

test("a worker's sandbox shares its compiled code with the test files", async () => {
  const result = await runInOrder({
    'counted.js': `module.exports = 1;`,
    'conftest.js': `fixture('wide', { scope: 'worker' }, () => require('./counted'));`,
    ...copies(2, `test('t', ({ wide }) => expect(wide).toBe(require('./counted')));`),
  });
  expect(result).toPass(2);
  expect(result.compilations('counted.js')).toBe(1);
});

test("the session's sandbox compiles a module once, however often it is loaded", async () => {
  const result = await runInOrder({
    'counted.js': `module.exports = {};`,
    'conftest.js': `fixture('copies', { scope: 'session' }, () => {
      const first = require('./counted');
      jest.resetModules();
      return new Set([first, require('./counted')]).size;
    });`,
    'a.test.js': `test('t', ({ copies }) => expect(copies).toBe(2));`,
  });
  expect(result).toPass(1);
  expect(result.compilations('counted.js')).toBe(1);
});

test('what does not fit under the bound is compiled for each file', async () => {
  // A heap of 304 MB leaves room for fewer than 5 million characters.
  const large = `module.exports = 1; /* ${'x'.repeat(3_000_000)} */`;
  const result = await runInOrder(
    {
      'counted-first.js': large,
      'counted-second.js': large,
      ...copies(
        3,
        `test('t', () => expect(require('./counted-first') + require('./counted-second')).toBe(2));`,
      ),
    },
    { nodeOptions: '--max-old-space-size=256 --max-semi-space-size=16' },
  );
  expect(result).toPass(3);
  expect(['counted-first.js', 'counted-second.js'].map(result.compilations)).toEqual([1, 3]);
});

test('a finished file leaves no AsyncLocalStorage enabled', async () => {
  const preload = `const { prototype } = require('async_hooks').AsyncLocalStorage;
    const enabled = (require('os').enabled = new Set());
    for (const [name, note] of [['run', 'add'], ['enterWith', 'add'], ['disable', 'delete']])
      prototype[name] = new Proxy(prototype[name], { apply: (base, self, args) => (enabled[note](self), base.apply(self, args)) });`;
  const source = `test.concurrent('t', async () => log(require('os').enabled.size));`;
  const { log } = await runInOrder(copies(3, source), { preload });
  expect(log).toEqual([log[0], log[0], log[0]]);
});

test('a collection as a file loads frees the sandboxes of earlier files', async () => {
  const source = `require('os').settle();
    gc();
    log(require('v8').getHeapStatistics().number_of_native_contexts);
    test('t', () => {});`;
  const preload = `require('v8').setFlagsFromString('--allow-natives-syntax');
    require('os').settle = new Function('%FinalizeOptimization()');`;
  const result = await runInOrder(copies(6, source), { preload, nodeOptions: '--expose-gc' });
  expect(result).toPass(6);
  expect(Number(result.log.at(-1))).toBeLessThan(6);
});

describe("V8's flags", () => {
  const HEAP = '--initial-old-space-size=128';
  const preload = `if (process.env.JEST_WORKER_ID) log('given ' + process.execArgv.filter((it) => !it.startsWith('--require')));`;
  const source = `test('t', async () => {
    const code = 'require("worker_threads").parentPort.postMessage(process.execArgv)';
    const thread = new (require('worker_threads').Worker)(code, { eval: true, execArgv: process.execArgv });
    log('seen ' + [...process.execArgv, ...(await require('events').once(thread, 'message'))[0]]);
  });`;
  const flagsWith = async (config) => {
    const result = await runInOrder(copies(2, source), { preload, config, args: ['-w2'] });
    expect(result).toPass(2);
    const flags = (start) =>
      result.log.filter((line) => line.startsWith(start)).flatMap((line) => line.match(/--[^,]+/g) ?? []);
    return { given: [...new Set(flags('given'))], seen: flags('seen') };
  };

  onNode20('reach the workers, and not their tests', async () => {
    expect(await flagsWith()).toEqual({ given: expect.arrayContaining([HEAP]), seen: [] });
  });

  onNode20('leave the heap alone under a memory limit', async () => {
    const { given } = await flagsWith({ workerIdleMemoryLimit: '500MB' });
    expect([given.length, given.includes(HEAP)]).toEqual([2, false]);
  });

  test('do not reach a reporter, which may start a thread with the flags of its process', async () => {
    const reporter = `module.exports = class {
      onTestResult() {
        new (require('worker_threads').Worker)('', { eval: true, execArgv: process.execArgv });
        log('seen ' + process.execArgv);
      }
    };`;
    const files = { ...copies(2, `test('t', () => {});`), 'reporter.js': reporter };
    const result = await runInOrder(files, { args: ['-w2', '--reporters=./reporter.js'] });
    expect([result.exitCode, result.log.map((line) => line.trim())]).toEqual([0, ['seen', 'seen']]);
  });

  test.each([{ moduleCache: false }, { isolate: false }])('are not set with %j', async (own) => {
    expect((await flagsWith(settings(own))).given).toEqual([]);
  });
});

describe('an idle worker', () => {
  const endWith = async (more) => {
    const preload = `if (process.execArgv.some((flag) => /worker.preload/.test(flag))) {
      const { exit } = process;
      process.exit = (...args) => (log('cut short'), exit(...args));
      process.on('exit', () => log('exit'));
      ${more}
    }`;
    const cache = scratch();
    fs.mkdirSync(path.join(cache, 'fixture-preset-code'));
    const args = ['-w2', `--cacheDirectory=${cache}`];
    const result = await runInOrder(copies(2, `test('t', () => {});`), { preload, args });
    expect(result).toPass(2);
    return [...new Set(result.log)];
  };

  test('exits without freeing its sandboxes', async () =>
    expect(await endWith('')).toEqual(['cut short', 'exit']));

  test('lets an addon clean up', async () => {
    expect(await endWith(`require.cache['/database.node'] = {};`)).toEqual(['exit']);
  });

  test('lets a listener for beforeExit do its work', async () => {
    const listener = `process.once('beforeExit', () => setTimeout(() => log('flushed'), 10));`;
    expect((await endWith(listener))[0]).toBe('flushed');
  });
});

describe('compiled code on disk', () => {
  const folder = scratch();
  const cache = scratch();
  const codeFolder = path.join(cache, 'fixture-preset-code');
  const counted = (word) =>
    `\n  module.exports = '${word} ' + /counted.js:\\d+:\\d+/.exec(new Error().stack);`;
  const source = `test('t', () => {
    log('inside ' + require('lib/counted'));
    log('outside ' + outside);
    log('traces ' + [...process.execArgv, ...Object.keys(process.env)].filter((it) => /worker.preload|CODE_CACHE/.test(it)).length);
  });`;
  const runs = {};
  // Node 22.8 and later keep a folder of their own in there.
  const packs = () => fs.readdirSync(codeFolder).filter((name) => /^[\da-f]{40}$/.test(name));

  async function runWith(word, args = []) {
    const files = {
      'node_modules/lib/counted.js': counted(word),
      'node_modules/helper/counted.js': counted(word),
      'environment.js': `module.exports = class extends require('jest-environment-node').default {
        async setup() { this.global.outside = require('helper/counted'); }
      };`,
      ...copies(2, source),
    };
    const config = { testEnvironment: './environment.js' };
    const result = await runInOrder(files, { folder, config, args: [`--cacheDirectory=${cache}`, ...args] });
    expect(result).toPass(2);
    const said = (start) => [...new Set(result.log.filter((line) => start.test(line)))];
    return { said, packs: packs().length, seen: said(/^(in|out)side/) };
  }

  beforeAll(async () => {
    runs.first = await runWith('old');
    runs.second = await runWith('old');
    // V8 takes only code that was compiled under the same flags.
    await runWith('old', ['-w2']);
    runs.inWorkers = await runWith('old', ['-w2']);
    runs.changed = await runWith('new');
    for (const name of packs()) {
      const bytes = fs.readFileSync(path.join(codeFolder, name));
      fs.writeFileSync(path.join(codeFolder, name), bytes.fill(7, bytes.length - 200));
    }
    runs.damaged = await runWith('new');
    runs.uncached = await runWith('new', ['--no-cache']);
  });

  test('the first run writes none, and the second does', () => {
    expect([runs.first.packs, runs.second.packs > 0]).toEqual([0, true]);
  });

  test("a later run's workers compile no package again", () => {
    expect(runs.inWorkers.said(/^(compiled|restored)/)).toEqual(['restored counted.js']);
  });

  test('it keeps lines and columns, inside and outside a sandbox', () => {
    expect(runs.inWorkers.seen).toEqual(['inside old counted.js:2:55', 'outside old counted.js:2:55']);
  });

  test("a worker's tests see no trace of how it got there", () => {
    expect(runs.inWorkers.said(/^traces/)).toEqual(['traces 0']);
  });

  test('a change that keeps the length of a source is seen', () => {
    expect(runs.changed.seen).toEqual(['inside new counted.js:2:55', 'outside new counted.js:2:55']);
  });

  test('a damaged cache is not used', () => expect(runs.damaged.said(/^restored/)).toEqual([]));

  test('--no-cache does without it', () => expect(runs.uncached.said(/^restored/)).toEqual([]));
});

describe('with compiled code on disk', () => {
  const map = { version: 3, sources: ['original.ts'], names: [], mappings: 'AAAA' };
  const files = {
    'node_modules/by-eval/index.js': `module.exports = (code) => eval(code);`,
    'node_modules/by-function/index.js': `module.exports = (code) => new Function('return ' + code)();`,
    'node_modules/mapped/index.js': `module.exports = require('module').findSourceMap(__filename)?.payload.sources[0];
      //# sourceMappingURL=data:application/json;base64,${btoa(JSON.stringify(map))}`,
    'node_modules/late/index.js': '',
    'environment.js': `module.exports = class extends require('jest-environment-node').default {
      async setup() {
        for (const name of ['by-eval', 'by-function'])
          log(name + ' ' + (await require(name)('import("os")').then(() => 'imported', (error) => error.message)));
        process.setSourceMapsEnabled(true);
        log('mapped ' + require('mapped'));
        process.setSourceMapsEnabled(false);
      }
    };`,
    'a.test.js': `test('t', () => {
      const join = jest.spyOn(require('path'), 'join');
      require('late');
      log('joined ' + join.mock.calls.length);
    });`,
  };
  let said;

  beforeAll(async () => {
    const cache = scratch();
    fs.mkdirSync(path.join(cache, 'fixture-preset-code'));
    const config = { testEnvironment: './environment.js' };
    said = (await runInOrder(files, { config, args: [`--cacheDirectory=${cache}`] })).log;
  });

  test.each(['by-eval', 'by-function'])('code that a package makes %s can use import()', (name) => {
    expect(said).toContain(`${name} imported`);
  });

  // Later versions leave out the maps of packages.
  onNode20("Node has a package's source map once it is asked to keep them", () => {
    expect(said).toContainEqual(expect.stringMatching(/^mapped .*original\.ts$/));
  });

  test('a spy on path.join sees no call by the cache', () => expect(said).toContain('joined 0'));
});

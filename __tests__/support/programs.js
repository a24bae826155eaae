// Turns the description of a random program into fixtures and tests, and watches what happens to their values.
// It serves both the bare engine and real Jest, so it loads nothing.

const SCOPES = ['module', 'describe', 'test'];

/** A function whose first parameter shows these names, as the package needs it to. */
function naming(names, call) {
  const list = [...new Set(names)].join(', ');
  return new Function('call', `return ({ ${list} }) => call({ ${list} });`)(call);
}

const pause = async (ticks) => {
  for (let left = ticks; left > 0; left--) await new Promise((resolve) => setImmediate(resolve));
};
const textOf = (value) => value?.text ?? JSON.stringify(value);
const digest = (text) => [...text].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 99991, 0);

/** What a fixture can do without is a mistake that it forgives, such as a name that this test does not have. */
const ifThere = (getting) =>
  getting.catch((error) => {
    if (error.name !== 'UsageError') throw error;
    return 'none';
  });

function reachable(from, edgesOf) {
  const found = new Set(from.filter((value) => value?.text));
  for (const value of found) for (const next of edgesOf(value)) if (next?.text) found.add(next);
  return [...found];
}

class Watch {
  /** What each case saw, in each attempt. */
  seen = {};
  violations = [];
  /** Errors that xfail may excuse, and those that nothing may. */
  planted = { excusable: [], inexcusable: [] };
  values = [];

  plant(kind, text) {
    this.planted[kind].push(`planted in ${text}.`);
    throw new Error(this.planted[kind].at(-1));
  }

  checkUp(values, user) {
    for (const value of reachable(values, ({ parents }) => parents))
      if (value.closings > 0) this.violations.push(`${user} has ${value.label}, which is down`);
  }

  close(value) {
    const edgesOf = ({ parents, gotLate }) => [...parents, ...gotLate];
    for (const user of this.values.filter(({ closings }) => closings === 0)) {
      // Where two have got each other, one has to go first.
      const isCycle = reachable([value], edgesOf).includes(user);
      if (user.parents.includes(value) || (user.gotLate.includes(value) && !isCycle))
        this.violations.push(`${value.label} went down before ${user.label}`);
    }
    value.closings++;
  }

  toJSON() {
    const unbalanced = this.values.filter(({ closings }) => closings !== 1);
    return {
      seen: this.seen,
      planted: this.planted,
      setUps: this.values.length,
      violations: [
        ...this.violations,
        ...unbalanced.map(({ label, closings }) => `${label} went down ${closings} times`),
      ],
    };
  }
}

function defineFixture({ fixture }, watch, { widths }, at, spec, place) {
  const name = `f${at}`;
  const label = `${name}@${place}`;
  const scope = SCOPES[widths[at]];
  const earlier = (index) => (index < at ? [`f${index}`] : []);
  const needs = [...spec.needs.flatMap(earlier), ...(place !== 'file' && spec.wraps ? [name] : [])];
  const gets = spec.gets.flatMap((index) => (index === 'p' ? index : earlier(index)));
  const late = spec.late === 'p' ? 'p' : spec.late !== null && spec.late !== at && `f${spec.late}`;

  const open = async ({ request, ...given }) => {
    const parents = Object.values(given);
    for (const wanted of gets) parents.push(await ifThere(request.get(wanted)));
    await pause(spec.ticks);
    if (spec.up === 'throws') watch.plant('excusable', `the set-up of ${label}`);
    watch.checkUp(parents, label);
    const node = spec.readsNode && [
      scope !== 'module' && request.node.title,
      request.node.closestMark('tag')?.args,
    ];
    const value = Object.assign(new (class Value {})(), {
      label,
      text: `${label}${JSON.stringify([request.param, request.options, node])}(${parents.map(textOf)})`,
      parents,
      gotLate: [],
      closings: 0,
      async getLate() {
        const got = late && (await ifThere(request.get(late)));
        value.gotLate.push(got);
        return got;
      },
    });
    watch.values.push(value);
    return value;
  };
  const close = async (value) => {
    await pause(spec.ticks);
    watch.close(value);
    // Each error of a wide fixture must be told. A test's is told for its last attempt.
    const which = widths[at] === 0 ? watch.values.indexOf(value) : '';
    if (spec.down === 'throws') watch.plant('inexcusable', `the teardown of ${label} ${which}`);
  };
  const forms = {
    async *generator(given) {
      const value = await open(given);
      yield value;
      await close(value);
    },
    async defer(given) {
      const value = await open(given);
      given.request.defer(() => close(value));
      return value;
    },
    async disposable(given) {
      const value = await open(given);
      return Object.assign(value, { [Symbol.asyncDispose]: () => close(value) });
    },
    async provide(given) {
      const value = await open(given);
      await given.request.provide(value);
      await close(value);
    },
  };

  const sources = typeof spec.params === 'number' ? earlier(spec.params) : [];
  const computed = naming(sources, (given) => [digest(Object.values(given).map(textOf).join())]);
  const params = spec.params === 'listed' ? [1, 2] : sources.length > 0 ? computed : undefined;
  fixture(name, { scope, params, defaults: { size: 0 } }, naming([...needs, 'request'], forms[spec.form]));
}

function defineTest({ test, mark }, watch, at, spec) {
  const needs = spec.needs.map((index) => `f${index}`);
  const marks = [
    spec.option && mark[`f${spec.option.at}`]({ size: spec.option.size }),
    spec.p && mark.parametrize('p', spec.p),
    spec.shadows && mark.parametrize(needs[0], ['stand-in']),
    spec.tag && mark.tag(spec.tag),
    spec.attempts && { retry: mark.retry(1), repeat: mark.repeat(2), xfail: mark.xfail }[spec.attempts],
    spec.depends !== null && spec.depends < at && mark.depends(`t${spec.depends}`),
  ].filter(Boolean);

  const body = async ({ request, subtests, ...given }) => {
    const { name, attempt } = request.node;
    const values = Object.values(given);
    await pause(spec.ticks);
    // Twice, since what was got late may itself get something.
    for (let round = 0; round < spec.lateRounds; round++) {
      for (const value of reachable(values, ({ parents }) => parents)) values.push(await value.getLate());
    }
    await pause(spec.ticks);
    watch.checkUp(values, name);
    const labels = reachable(values, ({ parents }) => parents).map(({ label }) => label);
    if (new Set(labels).size < labels.length) watch.violations.push(`${name} has two of one: ${labels}`);
    (watch.seen[name] ??= []).push(values.map(textOf).join(' '));

    if (spec.body === 'subtest throws')
      await subtests.test('step', () => watch.plant('excusable', `a subtest of ${name}`));
    if (spec.body === 'throws') watch.plant('excusable', `the body of ${name}`);
    if (spec.body === 'is flaky' && spec.attempts === 'retry' && attempt === 1) throw new Error('not yet');
  };
  const names = [...needs, ...(spec.p ? ['p'] : []), ...(spec.body === 'subtest throws' ? ['subtests'] : [])];
  (spec.isConcurrent ? test.concurrent : test)(`t${at}`, marks, naming([...names, 'request'], body));
}

/** `api` has `fixture`, `mark`, `describe` and `test`. Given `only`, that test is written alone. */
function defineProgram(api, program, only) {
  const watch = new Watch();
  const isAlone = only !== undefined;
  const defineTests = (block) =>
    program.tests.forEach((spec, at) => {
      if (spec.block !== block || (isAlone && at !== only)) return;
      defineTest(api, watch, at, isAlone ? { ...spec, depends: null } : spec);
    });

  program.fixtures.forEach((spec, at) => defineFixture(api, watch, program, at, spec, 'file'));
  defineTests(0);
  program.blocks.forEach(({ overrides, isIncremental }, index) => {
    if (!program.tests.some(({ block }) => block === index + 1)) return;
    api.describe(`b${index}`, isIncremental && !isAlone ? [api.mark.incremental] : [], () => {
      for (const [at, spec] of overrides) defineFixture(api, watch, program, at, spec, `b${index}`);
      defineTests(index + 1);
    });
  });
  return watch;
}

module.exports = { defineProgram };

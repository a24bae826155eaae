// The benchmark's results as Markdown.
const { RATIOS } = require('./ratios');

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function rowsOf(workload) {
  return Object.entries(workload?.contenders ?? {}).map(([name, samples]) => ({
    name,
    times: samples.map(({ seconds }) => seconds),
    seconds: median(samples.map(({ seconds }) => seconds)),
    megabytes: median(samples.map(({ megabytes }) => megabytes)),
    isOwn: name.startsWith('fixture-preset'),
    isIsolated: !/not isolated|Playwright|pytest/.test(name),
  }));
}

const fastest = (rows) => rows.toSorted((a, b) => a.seconds - b.seconds)[0];
const line = (cells) => `| ${cells.join(' | ')} |`;

/** The first `texts` columns are aligned left. */
const table = (head, texts, rows) =>
  [head, head.map((_, at) => (at < texts ? '---' : '--:')), ...rows].map(line).join('\n');

function ratiosTable({ workloads }) {
  const rows = RATIOS.map(({ label, workload, own, against, also, figure, required, goal }) => {
    const measured = rowsOf(workloads[workload]);
    const ours = measured.find(({ name }) => name === own);
    const theirs = fastest(measured.filter(({ name }) => [...against, ...also].includes(name)));
    const value = theirs?.[figure] > 0 ? ours?.[figure] / theirs[figure] : NaN;
    const shown = Number.isNaN(value) ? 'not measured' : value.toFixed(2);
    const limit = (most) =>
      most === undefined ? '' : most.toFixed(2) + (Number(shown) > most ? ', missed' : '');
    return [label, theirs?.name ?? against.join(' or '), shown, limit(required), limit(goal)];
  });
  return table(['Workload', 'Against', 'Ratio', 'Required', 'Goal'], 2, rows);
}

function figuresTable(workload) {
  const rows = rowsOf(workload).map(({ name, times, seconds, megabytes }) => [
    name,
    seconds.toFixed(2),
    times.length > 1 ? `${Math.min(...times).toFixed(2)}–${Math.max(...times).toFixed(2)}` : '',
    times.length,
    megabytes.toFixed(0),
  ]);
  return `### ${workload.title}\n\n${table(['Contender', 'Median, s', 'Range, s', 'Runs', 'Peak, MB'], 1, rows)}`;
}

/** Like against like: each of our two modes, and the fastest other tool that isolates as much. */
function peersAhead({ workloads }) {
  const rows = Object.entries(workloads).flatMap(([key, workload]) =>
    [true, false].flatMap((isIsolated) => {
      const alike = rowsOf(workload).filter(
        (row) => row.isIsolated === isIsolated && !/no set-up/.test(row.name),
      );
      const [ours, theirs] = [true, false].map((isOwn) =>
        fastest(alike.filter((row) => row.isOwn === isOwn)),
      );
      // Those contenders differ in size.
      if (key === 'many' || !ours || !theirs || ours.seconds <= theirs.seconds) return [];
      return [[workload.title, theirs.name, theirs.seconds.toFixed(2), ours.seconds.toFixed(2)]];
    }),
  );
  if (rows.length === 0) return 'Among the contenders that were measured, none.';
  return table(['Workload', 'Ahead', 'Its time, s', 'Ours, s'], 2, rows);
}

function machineLine({ machine: { cores, processor, gigabytes, system }, versions }) {
  const tools = Object.entries(versions).map((entry) => entry.join(' '));
  return `Measured on ${cores} cores of ${processor} with ${gigabytes} GB, under ${system}, with ${tools.join(', ')}.`;
}

module.exports = { figuresTable, machineLine, peersAhead, ratiosTable, rowsOf };

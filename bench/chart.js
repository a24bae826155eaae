// The benchmark's results as a bar chart.
const { rowsOf } = require('./tables');

const CHARTED = ['application', 'no-express', 'react', 'warm'];
const [WIDTH, LABELS, BARS, ROW] = [760, 250, 440, 22];

const STYLE = `
  text { font: 13px system-ui, sans-serif; fill: #1f2328 }
  .title { font-size: 15px; font-weight: 600 }
  .page { fill: #fff } .own { fill: #0969da } .other { fill: #8c959f } .sharing { opacity: 0.55 }
  @media (prefers-color-scheme: dark) { text { fill: #e6edf3 } .page { fill: #0d1117 } .own { fill: #4493f8 } }`;

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

function bar({ name, seconds, isOwn, isIsolated }, top, longest) {
  const width = Math.max(1, Math.round((BARS * seconds) / longest));
  const kind = `${isOwn ? 'own' : 'other'}${isIsolated ? '' : ' sharing'}`;
  return [
    `<text x="${LABELS - 8}" y="${top + 13}" text-anchor="end">${escape(name)}</text>`,
    `<rect class="${kind}" x="${LABELS}" y="${top}" width="${width}" height="${ROW - 5}" rx="2"/>`,
    `<text x="${LABELS + width + 6}" y="${top + 13}">${seconds.toFixed(1)} s</text>`,
  ];
}

/** Each workload has its own scale. Contenders that isolate come first. */
function chart({ workloads }) {
  const parts = [];
  let top = 0;
  for (const workload of CHARTED.map((name) => workloads[name]).filter(Boolean)) {
    const rows = rowsOf(workload).sort((a, b) => b.isIsolated - a.isIsolated || a.seconds - b.seconds);
    const longest = Math.max(...rows.map(({ seconds }) => seconds));
    parts.push(`<text class="title" x="16" y="${top + 28}">${escape(workload.title)}</text>`);
    top += 40;
    for (const row of rows) {
      parts.push(...bar(row, top, longest));
      top += ROW;
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${top + 16}" viewBox="0 0 ${WIDTH} ${top + 16}" role="img">`,
    '<title>Seconds for a whole run; shorter is better</title>',
    `<style>${STYLE}</style>`,
    '<rect class="page" width="100%" height="100%" rx="6"/>',
    ...parts,
    '</svg>\n',
  ].join('\n');
}

module.exports = { chart };

import fs from 'node:fs';
import path from 'node:path';
import type { Report } from '../lifecycle/report-format';
import { OUTCOME_LABELS, OUTCOMES } from './outcomes';

const POLICY = "img-src data:; connect-src 'none'; frame-src 'none'; object-src 'none'; base-uri 'none'";

const read = (file: string): string => fs.readFileSync(path.join(__dirname, file), 'utf8');

/** The compiled modules of the page as one script. Their base names are unique, and so serve as their ids. */
function pageScript(): string {
  const own = fs.readdirSync(path.join(__dirname, 'page')).filter((name) => name.endsWith('.js'));
  const modules = ['outcomes.js', 'text.js', ...own.map((name) => `page/${name}`)].map(
    (file) => `'${path.basename(file, '.js')}': (exports, require) => {\n${read(file)}},`,
  );
  return `{
const modules = {\n${modules.join('\n')}\n};
const loaded = {};
const require = (request) => {
  const id = request.split('/').pop();
  if (!loaded[id]) modules[id]((loaded[id] = {}), require);
  return loaded[id];
};
require('main');
}`;
}

/** The parts of the page. Users' text reaches it only inside `json`, in which every "<" must be escaped. */
export function htmlPage({ totals }: Report, json: readonly string[]): string[] {
  const summary = OUTCOMES.filter((outcome) => totals[outcome] > 0)
    .map((outcome) => `${totals[outcome]} ${OUTCOME_LABELS[outcome]}`)
    .join(', ');
  return [
    `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>Test report: ${summary || 'no tests'}</title>
<style>\n${read('page/style.css')}</style>
</head>
<body>
<noscript><p>${summary || 'No tests'}. The rest of this report needs JavaScript.</p></noscript>
<script type="application/json" id="report">`,
    ...json,
    `</script>\n<script>${pageScript()}</script>\n</body>\n</html>\n`,
  ];
}

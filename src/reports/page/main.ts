// The script of the HTML report. It builds the page from the JSON report inside it.
import type { Report } from '../../lifecycle/report-format';
import { CaseList } from './case-list';
import { costTable } from './costs';
import { html } from './dom';
import { header, runErrors, totals } from './overview';
import { Timeline } from './timeline';

const report = JSON.parse(document.getElementById('report')?.textContent ?? '') as Report;
const cases = new CaseList(report);
const timeline = report.lanes.length > 0 && new Timeline(report).element;
// A run with failures is opened to read them, and one without to see where its time went.
const body =
  report.totals.failed > 0
    ? [cases.element, timeline, costTable(report)]
    : [timeline, costTable(report), cases.element];
const sections = [runErrors(report), ...body].filter((section) => section instanceof HTMLElement);

const toggle: Parameters<typeof totals>[1] = (outcome) => {
  const isOn = cases.toggle(outcome);
  if (cases.element.getBoundingClientRect().top > innerHeight * 0.7) cases.element.scrollIntoView();
  return isOn;
};
document.body.append(
  html(
    'div',
    { class: 'page' },
    header(report, sections),
    html('main', {}, totals(report, toggle), sections),
  ),
);

document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  cases.focusSearch();
});

import type { OptionDeclaration } from '../definitions/option';
import { show } from '../definitions/usage-error';
import { RUNNING_MARKS } from '../planning/running-marks';
import { columns, type Paint } from './paint';

const FLAGS: readonly (readonly [string, string])[] = [
  ['-m EXPR', "Select by marks: 'slow and not (db or net)'"],
  ['-k EXPR', "Select by words of the name: 'login and not admin'"],
  ['--nofixtures A,B', 'Turn these autouse fixtures off'],
  ['--last-failed, --lf', 'Run only the cases that failed last time'],
  ['--failed-first, --ff', 'Run those cases first, then the rest'],
  ['--repeat N', 'Make N attempts at each test, which must all pass'],
  ['--no-isolate', 'Let the files share one sandbox in each worker'],
  ['--setup-show', 'Show set-ups and teardowns as tests run'],
  ['--durations N', 'Show the N slowest fixtures (0 for all)'],
];
const REPORTS: readonly (readonly [string, string])[] = [
  ['--junit FILE', 'Write a JUnit report, for CI servers'],
  ['--html FILE', 'Write a page with the cases and a timeline of the fixtures'],
  ['--json-report FILE', "Write the JSON report (--json alone is Jest's own)"],
  ['--merge-reports FILES', 'Join JSON reports into any of the three, and run nothing'],
];
const VIEWS: readonly (readonly [string, string])[] = [
  ['--fixtures', 'The fixtures, with their scopes and places'],
  ['--markers', 'The marks'],
  ['--collect-only', 'The cases; with --json, their marks and parameters too'],
  ['--setup-plan', 'The set-ups and teardowns that a run would make'],
  ['--graph', 'The dependencies of the fixtures, as a Mermaid chart'],
];

function describeOption({
  name,
  type,
  choices,
  description,
  default: value,
}: OptionDeclaration): [string, string] {
  const placeholder = type === 'boolean' ? '' : ` ${choices?.join('|') ?? type.toUpperCase()}`;
  return [
    `--${name}${placeholder}`,
    [description, value === undefined ? '' : `(default: ${show(value)})`].filter(Boolean).join(' '),
  ];
}

export function helpText(options: readonly OptionDeclaration[], paint: Paint): string[] {
  return [
    `${paint.bold('Usage:')} fixture-preset [flags] [test files]`,
    '',
    "Runs Jest. All of Jest's flags work too: see jest --help.",
    '',
    paint.bold('Running:'),
    ...columns(FLAGS, paint),
    '',
    paint.bold('Reports:'),
    ...columns(REPORTS, paint),
    '',
    paint.bold('Showing, without running a test:'),
    ...columns(VIEWS, paint),
    '',
    `Marks such as ${[...RUNNING_MARKS.keys()].join(', ')}, skip and xfail are described by --markers.`,
    '',
    paint.bold('Options of this project:'),
    ...(options.length > 0
      ? columns(options.map(describeOption), paint)
      : ['  None. Declare one with option() in a conftest.']),
  ];
}

// Reads a JSON report, which another machine and another version may have written.
import fs from 'node:fs';
import { isPlainObject } from '../definitions/plain-data';
import { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import type { Report } from '../lifecycle/report-format';
import { OUTCOMES } from './outcomes';
import { causeOf } from './targets';

/** Gives the path to the first part of a value that does not fit. */
type Shape = (value: unknown) => string | undefined;

const is =
  (accepts: (value: unknown) => boolean): Shape =>
  (value) =>
    accepts(value) ? undefined : '';
const optional =
  (shape: Shape): Shape =>
  (value) =>
    value === undefined ? undefined : shape(value);
const listOf =
  (shape: Shape): Shape =>
  (value) => {
    if (!Array.isArray(value)) return '';
    const at = value.findIndex((item) => shape(item) !== undefined);
    return at < 0 ? undefined : `[${at}]${shape(value[at])}`;
  };
function objectOf(shapes: Record<string, Shape>): Shape {
  const entries = Object.entries(shapes);
  return (value) => {
    if (!isPlainObject(value)) return '';
    const [key, shape] = entries.find(([name, each]) => each(value[name]) !== undefined) ?? [];
    return key && `.${key}${shape?.(value[key])}`;
  };
}

const text = is((value) => typeof value === 'string');
const number = is(Number.isFinite);
const period = { start: number, duration: number };
const step = { status: text, errors: listOf(text) };
const annotated = {
  annotations: listOf(objectOf({ key: text })),
  attachments: listOf(
    objectOf({
      name: text,
      contentType: text,
      size: number,
      path: optional(text),
      text: optional(text),
      base64: optional(text),
      omitted: optional(text),
    }),
  ),
};
const CASE = objectOf({
  name: text,
  title: text,
  outcome: is((value) => OUTCOMES.some((outcome) => outcome === value)),
  reason: optional(text),
  duration: number,
  marks: listOf(objectOf({ name: text, args: is(Array.isArray), options: objectOf({}) })),
  params: objectOf({}),
  errors: listOf(text),
  attempts: listOf(
    objectOf({
      ...step,
      ...period,
      lockWaits: optional(listOf(objectOf({ ...period, names: listOf(text) }))),
      subtests: optional(listOf(objectOf({ ...step, name: text }))),
    }),
  ),
  ...annotated,
});
const FIXTURE = objectOf({
  name: text,
  scope: text,
  place: text,
  id: optional(text),
  times: listOf(number),
});
const REPORT = objectOf({
  startedAt: is((value) => typeof value === 'string' && !Number.isNaN(Date.parse(value))),
  duration: number,
  complete: is((value) => typeof value === 'boolean'),
  shards: optional(
    objectOf({
      indexes: listOf(number),
      count: is((count) => Number.isInteger(count) && (count as number) <= 10_000),
    }),
  ),
  errors: listOf(objectOf({ file: optional(text), project: optional(text), message: text })),
  files: listOf(
    objectOf({
      path: text,
      project: optional(text),
      lane: optional(text),
      ...period,
      cases: listOf(CASE),
      ...annotated,
    }),
  ),
  lanes: listOf(objectOf({ name: text, fixtures: listOf(FIXTURE) })),
});

export function readReport(file: string): Report {
  const fail = (cause: string): never => {
    throw new UsageError(`${file} cannot be read as a report: ${cause}`, Site.builtIn);
  };
  const remedy = 'Give the files that --json-report has written.';
  let value: unknown;
  try {
    value = JSON.parse(fs.readFileSync(file, 'utf8'));
  } catch (error) {
    return fail(`${error instanceof SyntaxError ? 'it is not JSON' : causeOf(error)}. ${remedy}`);
  }
  if (!isPlainObject(value) || typeof value.version !== 'number')
    return fail(`it is not a report of fixture-preset. ${remedy}`);
  if (value.version !== 1)
    fail(`it has version ${show(value.version)}, and only version 1 is known here. Update fixture-preset.`);
  const misfit = REPORT(value);
  if (misfit !== undefined) fail(`its ${misfit.slice(1)} is missing or not valid. ${remedy}`);
  return value as unknown as Report;
}

import fs from 'node:fs';
import path from 'node:path';
import { types } from 'node:util';
import { unknownKey } from '../definitions/nearest';
import { isPlainObject } from '../definitions/plain-data';
import { show, UsageError } from '../definitions/usage-error';
import type { Level } from '../planning/level';
import type { Annotation, Attachment } from './report-format';
import { readFlags } from './settings';
import { toJson } from './to-json';

const MEGABYTE = 1024 * 1024;
const LARGEST_ATTACHMENT = 5 * MEGABYTE;
const ROOM_IN_A_FILE = 50 * MEGABYTE;

const CONTENT_TYPES = new Map(
  Object.entries({
    '.png': 'image/png',
    '.jpg': 'image/jpeg',
    '.jpeg': 'image/jpeg',
    '.gif': 'image/gif',
    '.webp': 'image/webp',
    '.svg': 'image/svg+xml',
    '.json': 'application/json',
    '.xml': 'application/xml',
    '.html': 'text/html',
    '.csv': 'text/csv',
    '.md': 'text/markdown',
    '.log': 'text/plain',
    '.txt': 'text/plain',
  }),
);

export interface Annotated {
  readonly annotations: Annotation[];
  readonly attachments: Attachment[];
}

interface Content {
  readonly contentType: string;
  readonly size: number;
  readonly path: string | undefined;
  read(): Buffer;
}

function checkName(call: string, name: unknown): asserts name is string {
  if (typeof name !== 'string' || name === '')
    throw new UsageError(`request.node.${call}() needs a name first, but got ${show(name)}.`);
}

function readContent(name: string, given: unknown): Content {
  const fail = (cause: string): never => {
    throw new UsageError(`Attachment "${name}" is not valid. ${cause}`);
  };
  if (!isPlainObject(given)) return fail(`Give it { body } or { path }, not ${show(given)}.`);
  const { body, path: file, contentType } = given;
  const unknown = unknownKey(given, ['body', 'path', 'contentType'], 'key');
  if (unknown) fail(unknown);
  if ((body === undefined) === (file === undefined)) fail('Give it either a body or a path.');
  if (
    contentType !== undefined &&
    (typeof contentType !== 'string' || !/^[\w.+-]+\/[\w.+-]+/.test(contentType))
  )
    return fail(`Its contentType must be a media type such as "image/png", but is ${show(contentType)}.`);
  const typeOf = (named: string): string | undefined =>
    contentType ?? CONTENT_TYPES.get(path.extname(named).toLowerCase());

  if (typeof body === 'string' || types.isUint8Array(body)) {
    return {
      contentType: typeOf(name) ?? (typeof body === 'string' ? 'text/plain' : 'application/octet-stream'),
      size: Buffer.byteLength(body),
      path: undefined,
      read: () => Buffer.from(body),
    };
  }
  if (body !== undefined) fail(`Its body must be a string or a Uint8Array, but is ${show(body)}.`);
  if (typeof file !== 'string') return fail(`Its path must be a string, but is ${show(file)}.`);
  const absolute = path.resolve(file);
  const stats = fs.existsSync(absolute) ? fs.statSync(absolute) : undefined;
  if (!stats?.isFile()) return fail(`There is no file at ${absolute}. Write it before you attach it.`);
  return {
    contentType: typeOf(file) ?? typeOf(name) ?? 'application/octet-stream',
    size: stats.size,
    path: absolute,
    read: () => fs.readFileSync(absolute),
  };
}

function encode(bytes: Buffer, contentType: string): Pick<Attachment, 'text' | 'base64'> {
  const text = /^text\/|^application\/([\w.-]+\+)?(json|xml)\b/i.test(contentType) && bytes.toString();
  return text !== false && Buffer.from(text).equals(bytes) ? { text } : { base64: bytes.toString('base64') };
}

/** What the tests and fixtures of one file add to the reports. Without a report, calls are only checked. */
export class Annotations {
  static readonly #byFile = new WeakMap<Level, Annotations>();
  readonly #byOwner = new Map<object, Annotated>();
  readonly #isKept = readFlags(process.env).report === true;
  #room = ROOM_IN_A_FILE;

  /** Those of the file that `level` is or lies in. */
  static at(level: Level): Annotations {
    const file = level.lineage.find(({ kind }) => kind === 'file') ?? level;
    if (!this.#byFile.has(file)) this.#byFile.set(file, new Annotations());
    return this.#byFile.get(file) as Annotations;
  }

  of(owner: object): Annotated | undefined {
    return this.#byOwner.get(owner);
  }

  #listsOf(owner: object): Annotated {
    if (!this.#byOwner.has(owner)) this.#byOwner.set(owner, { annotations: [], attachments: [] });
    return this.#byOwner.get(owner) as Annotated;
  }

  annotate(owner: object, attempt: number | undefined, key: unknown, value: unknown): void {
    checkName('annotate', key);
    if (!this.#isKept) return;
    const limits = { values: 10_000, characters: 100_000 };
    this.#listsOf(owner).annotations.push({ key, value: toJson(value ?? null, limits), attempt });
  }

  /** A file is read at once, since a temporary folder is gone by the time a report is written. */
  attach(owner: object, attempt: number | undefined, name: unknown, given: unknown): void {
    checkName('attach', name);
    const content = readContent(name, given);
    if (!this.#isKept) return;
    const { contentType, size } = content;
    const omitted =
      size > LARGEST_ATTACHMENT
        ? `it is larger than ${LARGEST_ATTACHMENT / MEGABYTE} MB`
        : size > this.#room
          ? `the attachments of this test file pass ${ROOM_IN_A_FILE / MEGABYTE} MB`
          : undefined;
    if (!omitted) this.#room -= size;
    const kept = omitted ? { omitted } : encode(content.read(), contentType);
    this.#listsOf(owner).attachments.push({ name, contentType, size, attempt, path: content.path, ...kept });
  }
}

export interface Annotator {
  readonly annotate: (key: unknown, value: unknown) => void;
  readonly attach: (name: unknown, content: unknown) => void;
}

/** `annotate` and `attach` of a node. What is no case's is the file's; a node wider than a file has no `level`. */
export function annotator(level: Level | undefined, owner?: object, attempt?: number): Annotator {
  const open = (call: string): [Annotations, object] => {
    if (level) {
      const annotations = Annotations.at(level);
      return [annotations, owner ?? annotations];
    }
    throw new UsageError(
      `request.node.${call}() adds to the report of a test or a file, and a worker or session fixture has neither. ` +
        'Call it in a fixture with a narrower scope.',
    );
  };
  return {
    annotate(key, value) {
      const [annotations, holder] = open('annotate');
      annotations.annotate(holder, attempt, key, value);
    },
    attach(name, content) {
      const [annotations, holder] = open('attach');
      annotations.attach(holder, attempt, name, content);
    },
  };
}

// xmldom writes every tag and escapes every value. But a tree costs as much as running a test does, so it is
// asked for each form of tag once, and only for the values that need escaping.
import type * as XmlDom from '@xmldom/xmldom';
import { printable } from './text';

// Its entry point loads a parser too, which takes longer than writing a large report. This file is not
// public, so the package's version is pinned.
const { DOMImplementation, XMLSerializer } = require('@xmldom/xmldom/lib/dom') as typeof XmlDom;

/** Text that is known to be well-formed. */
export type Xml = string & { readonly isXml: true };

const HOLE = '@';
const BATCH = 250;
/** Printable ASCII, without the characters that mean something to XML. */
const NEEDS_ESCAPING = /[^ !#-%'-;=?-~]/;

const document = new DOMImplementation().createDocument(null, '');
const serializer = new XMLSerializer();

function element(name: string, attributes: readonly string[], value: string, content?: string): string {
  const node = document.createElement(name);
  for (const key of attributes) node.setAttribute(key, value);
  if (content) node.appendChild(document.createTextNode(content));
  return serializer.serializeToString(node);
}

function attributeValue(value: string): string {
  if (!NEEDS_ESCAPING.test(value)) return value;
  return element('e', ['v'], printable(value)).slice('<e v="'.length, -'"/>'.length);
}

/** A parser would turn a bare carriage return into a line feed. */
export function text(value: string): Xml {
  return serializer
    .serializeToString(document.createTextNode(printable(value)))
    .replaceAll('\r', '&#13;') as Xml;
}

/** It copies no text, as `Array.join` would at each level of the document. */
export function join(parts: readonly Xml[]): Xml {
  let xml = '';
  for (const part of parts) xml += part;
  return xml as Xml;
}

/** For a long list. Each batch becomes one text, which frees the many pieces of its elements. */
export function joinEach<T>(items: readonly T[], toXml: (item: T) => Xml): Xml {
  let xml = '';
  for (let at = 0; at < items.length; at += BATCH)
    xml += items
      .slice(at, at + BATCH)
      .map(toXml)
      .join('');
  return xml as Xml;
}

/** The function that writes an element of this name with these attributes. Each element ends its line. */
export function tag<const Names extends readonly string[]>(
  name: string,
  attributes: Names,
): (values: { readonly [At in keyof Names]: string }, content?: Xml) => Xml {
  const empty = `${element(name, attributes, HOLE)}\n`.split(HOLE);
  const full = `${element(name, attributes, HOLE, HOLE)}\n`.split(HOLE);
  return (values, content) => {
    const parts = content ? full : empty;
    let xml = parts[0] as string;
    for (let at = 0; at < attributes.length; at++)
      xml += attributeValue(values[at] as string) + (parts[at + 1] as string);
    return (content ? xml + content + (parts.at(-1) as string) : xml) as Xml;
  };
}

export const toDocument = (root: Xml): string => `<?xml version="1.0" encoding="UTF-8"?>\n${root}`;

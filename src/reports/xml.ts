// xmlbuilder2 writes every tag and escapes every value. But its tree costs as much as running a test does, so it is
// asked for each form of tag once, and only for the values that need escaping.
import { create } from 'xmlbuilder2';
import type { XMLBuilder } from 'xmlbuilder2/lib/interfaces';
import { printable } from './text';

/** Text that is known to be well-formed. */
export type Xml = string & { readonly isXml: true };

const HOLE = '@';
/** Printable ASCII, without the characters that mean something to XML. */
const NEEDS_ESCAPING = /[^ !#-%'-;=?-~]/;

const serialize = (node: XMLBuilder): string => node.end({ headless: true, wellFormed: true });
const reference = (character: string): string =>
  character === '&' ? '&amp;' : `&#${character.charCodeAt(0)};`;

// The library passes on whatever looks like an entity, so a user's "&lt;" would come back as "<". It also leaves
// alone the white space that a parser would change.
function attributeValue(value: string): string {
  if (!NEEDS_ESCAPING.test(value)) return value;
  const v = printable(value).replace(/[&\t\n\r]/g, reference);
  return serialize(create().ele('e', { v })).slice('<e v="'.length, -'"/>'.length);
}

export function text(value: string): Xml {
  const content = printable(value).replace(/[&\r]/g, reference);
  return (content && serialize(create().ele('e').txt(content)).slice('<e>'.length, -'</e>'.length)) as Xml;
}

export const join = (parts: readonly Xml[]): Xml => parts.join('') as Xml;

/** The function that writes an element of this name with these attributes. Each element ends its line. */
export function tag<const Names extends readonly string[]>(
  name: string,
  attributes: Names,
): (values: { readonly [At in keyof Names]: string }, content?: Xml) => Xml {
  const open = (): XMLBuilder => create().ele(name, Object.fromEntries(attributes.map((key) => [key, HOLE])));
  const empty = `${serialize(open())}\n`.split(HOLE);
  const full = `${serialize(open().txt(HOLE))}\n`.split(HOLE);
  return (values, content) => {
    const parts = content ? full : empty;
    let xml = parts[0] as string;
    for (let at = 0; at < attributes.length; at++)
      xml += attributeValue(values[at] as string) + (parts[at + 1] as string);
    return (content ? xml + content + (parts.at(-1) as string) : xml) as Xml;
  };
}

export const toDocument = (root: Xml): string =>
  `${create({ version: '1.0', encoding: 'UTF-8' }).end()}\n${root}`;

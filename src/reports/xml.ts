import { create } from 'xmlbuilder2';
import type { XMLBuilder } from 'xmlbuilder2/lib/interfaces';
import { printable } from './text';

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly content: string | readonly XmlElement[];
}

export const element = (
  name: string,
  attributes: XmlElement['attributes'] = {},
  content: XmlElement['content'] = [],
): XmlElement => ({ name, attributes, content });

const reference = (character: string): string =>
  character === '&' ? '&amp;' : `&#${character.charCodeAt(0)};`;

// xmlbuilder2 passes on whatever looks like an entity, so a user's "&lt;" would come back as "<". It also leaves
// alone the white space that a parser would change.
const asAttribute = (text: string): string => printable(text).replace(/[&\t\n\r]/g, reference);
const asContent = (text: string): string => printable(text).replace(/[&\r]/g, reference);

function append(parent: XMLBuilder, { name, attributes, content }: XmlElement): void {
  const node = parent.ele(name);
  for (const [key, value] of Object.entries(attributes)) node.att(key, asAttribute(value));
  if (typeof content === 'string') node.txt(asContent(content));
  else for (const child of content) append(node, child);
}

export function toXml(root: XmlElement): string {
  const document = create({ version: '1.0', encoding: 'UTF-8' });
  append(document, root);
  return `${document.end({ prettyPrint: true, wellFormed: true })}\n`;
}

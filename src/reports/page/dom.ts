import { printable } from '../text';

export type Child = Node | string | false | undefined | readonly Child[];
type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

function fill<T extends Element>(element: T, attributes: Attributes, children: readonly Child[]): T {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false)
      element.setAttribute(name, value === true ? '' : printable(String(value)));
  }
  for (const child of children) {
    if (typeof child === 'string') element.append(printable(child));
    else if (child instanceof Node) element.append(child);
    else if (child) fill(element, {}, child);
  }
  return element;
}

/** The only way that text gets into the page, so none of it is ever read as markup. */
export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes, ...children: Child[]): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function replace(element: Element, ...children: Child[]): void {
  element.replaceChildren();
  fill(element, {}, children);
}

/** A disclosure whose content is made when it first opens. */
export function disclosure(
  summary: Child,
  content: () => Child,
  attributes: Attributes = {},
): HTMLDetailsElement {
  const details = html('details', attributes, html('summary', {}, summary));
  const open = (): void => {
    if (details.childElementCount === 1) details.append(html('div', { class: 'content' }, content()));
  };
  if (details.open) open();
  else details.addEventListener('toggle', open);
  return details;
}

/** Shows `items` a page at a time, with a button for the next page. */
export function paged<T>(
  items: readonly T[],
  size: number,
  render: (item: T, at: number) => HTMLElement,
): HTMLElement {
  const list = html('div');
  const more = html('button', { type: 'button', class: 'more' });
  const showPage = (): HTMLElement | undefined => {
    const from = list.childElementCount;
    const added = items.slice(from, from + size).map((item, at) => render(item, from + at));
    const left = items.length - from - added.length;
    list.append(...added);
    more.hidden = left === 0;
    more.textContent = `Show ${Math.min(size, left)} more${left > size ? ` of ${left.toLocaleString('en')}` : ''}`;
    return added[0];
  };
  showPage();
  // The keyboard goes on where the new items begin.
  more.addEventListener('click', () =>
    showPage()?.querySelector<HTMLElement>('summary, [tabindex]')?.focus(),
  );
  return html('div', {}, list, more);
}

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | number | undefined>>;
  readonly content: string | readonly Element[];
}

/** XML cannot hold these at all, not even escaped. */
// eslint-disable-next-line no-control-regex
const ILLEGAL = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff\p{Cs}]/gu;
const COMMENT = '!--';

export const fitsXml = (text: string): boolean => text.search(ILLEGAL) < 0;

export function element(
  name: string,
  attributes: Element['attributes'] = {},
  content: Element['content'] = [],
): Element {
  return { name, attributes, content };
}

export const comment = (text: string): Element => element(COMMENT, {}, text);

function escaped(text: string, special: RegExp): string {
  return text.replace(ILLEGAL, ' ').replace(special, (char) => `&#${char.charCodeAt(0)};`);
}

function textOf({ name, attributes, content }: Element, indent: string): string {
  if (name === COMMENT)
    return `${indent}<!-- ${(content as string).replace(ILLEGAL, ' ').replace(/-(?=-)/g, '- ')} -->\n`;
  const pairs = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escaped(String(value), /[<>&"\t\n\r]/g)}"`,
  );
  const opening = `${indent}<${name}${pairs.join('')}`;
  if (typeof content === 'string') return `${opening}>${escaped(content, /[<>&\r]/g)}</${name}>\n`;
  if (!content.length) return `${opening}/>\n`;
  return `${opening}>\n${content.map((child) => textOf(child, `${indent}  `)).join('')}${indent}</${name}>\n`;
}

export function xmlDocument(root: Element, doctype = ''): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${doctype}${textOf(root, '')}`;
}

/** An item in quotes, up to its comma. A backslash before the closing quote is the end of a path. */
const QUOTED_ITEM = /\s*(?:"([^"]*(?:(?<=\\)"(?!\s*(?:,|$))[^"]*)*)"|'([^']*)')\s*(?=,|$)/y;

/** The items of `a, b` or of `"a, b", "c"`. A comma at the end adds none. */
export function itemsIn(list: string): string[] {
  const items: string[] = [];
  for (let start = 0, length = list.trimEnd().length; start < length;) {
    QUOTED_ITEM.lastIndex = start;
    const quoted = QUOTED_ITEM.exec(list);
    const comma = list.indexOf(',', start + (quoted?.[0].length ?? 0));
    const end = comma < 0 ? list.length : comma;
    const text = quoted ? (quoted[2] ?? quoted[1]!.replaceAll('\\"', '"')) : list.slice(start, end).trim();
    items.push(text);
    start = end + 1;
  }
  return items;
}

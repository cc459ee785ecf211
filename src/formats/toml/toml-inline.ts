// How values look after an `=` in TOML.
import { isJsonObject, isList, type Json } from '../../base/json.js';
import type { BraceStyle, Entries } from '../brace-style.js';
import type { Member } from '../member.js';
import { valueOfAddition, type Plan } from '../plan.js';
import { NULL, type TomlMember } from './toml-read.js';
import { quoted, stringLike } from './toml-strings.js';

export function keyText(path: readonly string[]): string {
  return path.map((name) => (/^[\w-]+$/.test(name) ? name : quoted(name))).join('.');
}

export function inline(value: Json): string {
  if (value === null) return NULL;
  if (isList(value)) return `[${value.map(inline).join(', ')}]`;
  if (isJsonObject(value)) {
    const entries = Object.entries(value)
      .map(([name, item]) => `${keyText([name])} = ${inline(item)}`)
      .join(', ');
    // Without its spaces, a map that happens to look like NULL is read as a map.
    return !entries || `{ ${entries} }` === NULL ? `{${entries}}` : `{ ${entries} }`;
  }
  if (typeof value !== 'number') return typeof value === 'string' ? quoted(value) : String(value);
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : value < 0 ? '-inf' : 'nan';
  // Whole numbers stop at 64 bits, so a larger one is written as a float.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

/** Between braces, `a.b = 1` and `a.c = 2` are two entries, though they make one member. */
function entriesOf(object: Member, plan: Plan): Entries {
  const [members, removed, added] = [[] as Member[], new Set<Member>(), [] as Entries['added'][number][]];
  const visit = (table: TomlMember, path: readonly string[], isGone: boolean): void => {
    const label = (name: string): string => `${keyText([...path, name])} = `;
    for (const member of table.members!) {
      const value = member.spread ? plan.replacements.get(member) : undefined;
      const goes = isGone || value !== undefined || plan.removals.has(member);
      if (value !== undefined) added.push({ label: label(member.name), value });
      if (member.spread) visit(member, [...path, member.name], goes);
      else members.push(member);
      if (goes) removed.add(member);
    }
    for (const each of plan.additions.get(table) ?? [])
      added.push({ ...each, label: label(each.name), value: valueOfAddition(each) });
  };
  visit(object as TomlMember, [], false);
  return { members: members.sort((a, b) => a.start - b.start), removed, added };
}

export function braceStyle(eol: string): BraceStyle {
  return {
    trivia: /(?:\s+|#.*)*/y,
    label: (name) => `${keyText([name])} = `,
    value(value, indent) {
      if (indent === undefined || !isList(value) || !value.some(isJsonObject)) return inline(value);
      return ['[', ...value.map((item) => `  ${inline(item)},`), ']'].join(eol + indent);
    },
    stringLike: (value, source) => stringLike(value, source, eol),
    entriesOf,
  };
}

// What the lines of an INI section come to, once the types of their settings are known.
import type { TypeName } from '../schema/description.js';
import { itemsIn } from './matching/list-text.js';
import { CONFLICT } from '../formats/lines/conflicts.js';
import type { IniValue } from '../formats/lines/ini-values.js';
import type { IniLine } from '../formats/lines/ini.js';
import { CURLY_QUOTES, NO_ENTRY, type Flaw } from '../formats/lines/line.js';

/** The setting that a name means, or the part of one. */
export interface Target {
  readonly key: string;
  /** Empty if it takes any. */
  readonly types: readonly TypeName[];
  readonly hasChoices: boolean;
}

export type TargetOf = (name: string) => Target | undefined;

export interface IniEntry {
  readonly line: IniLine;
  readonly value: string | string[];
  /** Present if it is for a list, which other entries of its name may add to. */
  readonly items?: string[];
  /** Why it is not read. */
  readonly flaw?: Flaw | undefined;
}

const HASH_WORD: Flaw = {
  kind: 'ambiguous',
  message: 'the # may be part of the value or start a comment: quote the value, or put a space after the #',
};
const TIGHT_COMMA: Flaw = {
  kind: 'ambiguous',
  message: 'a comma may be inside an item of this list or between two: quote the item, or put a space after the comma',
};

const YAML_LINES: Flaw = {
  kind: 'syntax',
  message: "this is YAML, and the file is read as INI: give fileLayer { format: 'yaml' }, or name the file .yaml",
};

const takes = (target: Target | undefined, type: TypeName): boolean =>
  !!target && (!target.types.length || target.types.includes(type));
const isList = (target: Target | undefined): boolean =>
  !!target?.types.includes('array') && !target.types.includes('string');

/** Whether `line` goes on with the value of `head`. Indentation alone does not tell, as entries are indented too. */
function goesOn(head: IniLine, line: IniLine, targetOf: TargetOf): boolean {
  if (line.indent <= head.indent || head.isBare || !head.name) return false;
  const target = targetOf(head.name);
  const isEmpty = !head.written;
  if (line.sign && targetOf(line.name)) return isEmpty && isList(target) && line.sign !== head.sign;
  // `--flag=a` and `WHERE a = 1` are no entries.
  const sign = /^-|\s/.test(line.name) ? '' : line.sign;
  if (isList(target) && (!sign || head.written.includes(sign.trim()))) return true;
  if (line.isBare && takes(targetOf(line.name), 'boolean')) return false;
  if (isEmpty) return true;
  if (line.mayBeComment || sign.endsWith('=') || (sign && head.sign.endsWith(':'))) return false;
  if (head.flaw || !target || isList(target) || /^[[{]/.test(head.written)) return true;
  return takes(target, 'string') && !target.hasChoices && head.written === head.value;
}

function listEntry(line: IniLine, values: readonly IniValue[]): IniEntry {
  const rows = values.map(({ written }) => itemsIn(written.replace(/,$/, '')));
  const items = rows.flat();
  const isTight = ({ written }: IniValue, row: number): boolean => rows[row]!.length > 1 && /[^"'],\S/.test(written);
  const isInDoubt = values.length > 1 && !values.some(({ written }) => written.endsWith(',')) && values.some(isTight);
  return { line, value: items, items, flaw: isInDoubt ? TIGHT_COMMA : undefined };
}

function valueOf(head: IniLine, more: readonly IniLine[], target: Target | undefined): IniEntry {
  if ((head.isItem || (head.isOneItem && isList(target))) && !more.length)
    return { line: head, value: [head.value], items: [head.value] };
  const isJson = /^[[{]/.test(head.written || (more[0]?.asText.written ?? ''));
  if (!more.length) {
    if (!isList(target) || isJson) return { line: head, value: head.value };
    // Alone, `"a, b"` is a quoted list. Among repeated entries, it is one item.
    const items = itemsIn(head.written);
    return {
      line: head,
      value: items.length > 1 ? items : head.value,
      items: items.length === 1 ? [head.value] : items,
    };
  }
  const values = [...(head.written ? [head] : []), ...more.map(({ asText }) => asText)];
  if (isList(target) && !isJson) return listEntry(head, values);
  if (values.length === 1) return { line: head, value: values[0]!.value };
  const rest = more.map(({ asText, followsBlank }) => (followsBlank ? '\n\n' : '\n') + asText.written);
  return { line: head, value: (head.written + rest.join('')).trimStart() };
}

function flawInItems({ written, flaw }: IniValue): Flaw | undefined {
  return flaw ?? (/(?:^|,)\s*[“„‘]/.test(written.replace(/"[^"]*"|'[^']*'/g, '""')) ? CURLY_QUOTES : undefined);
}

function entryOf(head: IniLine, more: readonly IniLine[], target: Target | undefined): IniEntry {
  if (head.flaw) return { line: head, value: '', flaw: head.flaw };
  if (more.some(({ flaw }) => flaw === CONFLICT)) return { line: head, value: '', flaw: CONFLICT };
  if (head.sign === ':' && more[0] && /^(?:[|>][-+]?\n|\n- )/.test(`${head.written}\n${more[0].asText.written}`))
    return { line: head, value: '', flaw: YAML_LINES };
  if (head.isBare && !takes(target, 'boolean')) return { line: head, value: '', flaw: NO_ENTRY };
  const holdsFreeText = (takes(target, 'string') || isList(target)) && !target!.hasChoices;
  if (!holdsFreeText && !more.length && !head.isItem) return { line: head, value: head.beforeHash ?? head.value };
  const entry = valueOf(head, more, target);
  const values = [head, ...more.map(({ asText }) => asText)];
  const itemFlaw = isList(target) ? values.map(flawInItems).find(Boolean) : undefined;
  const hasHashWord = values.some(({ beforeHash }) => beforeHash !== undefined);
  return { ...entry, flaw: entry.flaw ?? itemFlaw ?? (holdsFreeText && hasHashWord ? HASH_WORD : undefined) };
}

export function iniEntries(lines: readonly IniLine[], targetOf: TargetOf): IniEntry[] {
  const runs: { head: IniLine; more: IniLine[] }[] = [];
  for (const line of lines) {
    const last = runs.at(-1);
    if (last && goesOn(last.head, line, targetOf)) last.more.push(line);
    else if (!line.mayBeComment) runs.push({ head: line, more: [] });
  }
  return runs.map(({ head, more }) => {
    const target = targetOf(head.name);
    // In `url http://a`, the colon belongs to the value.
    const lacksSign = !target && !head.isBare && /\s/.test(head.name) && !!targetOf(head.name.split(/\s/)[0]!);
    return entryOf(lacksSign ? { ...head, flaw: NO_ENTRY } : head, more, target);
  });
}

// What the values of a registry key come to, once the types of their settings are known.
import { migrating, versionIn, writtenAs } from '../sources/migrating.js';
import { typesOf, type Part } from '../schema/description.js';
import { partAlong, partOf } from '../schema/paths.js';
import { joinKey } from '../base/json.js';
import type { PathEntry, MatchedEntries } from '../sources/matching/matched-entries.js';
import type { SourcePart } from '../sources/matching/source.js';
import { fieldSpelled, nameOfPath, pathInto, pathsSpelled, type ValuePath } from '../sources/matching/value-paths.js';
import type { Catalog } from '../store/catalog.js';
import { problemAt, type Place } from '../store/problems.js';
import { quietly } from '../fs/errno.js';
import type { RegistryKey, RegistryValue } from './registry-export.js';

interface Subkey {
  readonly name: string;
  readonly members: (RegistryValue | Subkey)[];
}

type Member = Subkey['members'][number];

/** Group Policy's orders, such as `**del.name` and `**delvals.`, are no values. Nor is a key's unnamed one. */
const isValue = ({ name }: RegistryValue): boolean => name !== '' && !name.startsWith('**');

/** Group Policy leaves an empty key where a list was turned off, so that sets nothing. */
function treeOf(keys: readonly RegistryKey[]): Subkey {
  const root: Subkey = { name: '', members: [] };
  const depth = keys[0]?.path.split('\\').length;
  for (const { path, values } of keys.filter(({ values }) => values.some(isValue))) {
    let holder = root;
    for (const name of path.split('\\').slice(depth)) {
      const known = holder.members.find((each): each is Subkey => 'members' in each && each.name === name);
      const subkey = known ?? { name, members: [] };
      if (!known) holder.members.push(subkey);
      holder = subkey;
    }
    holder.members.push(...values.filter(isValue));
  }
  return root;
}

/** A DWORD has no sign, so its top bit makes it negative only for a setting that expects such a number. */
function dwordFor({ range, choices, default: usual }: Part, unsigned: number): number {
  const signed = unsigned | 0;
  if (choices) return choices.includes(signed) ? signed : unsigned;
  const [min, max] = range ?? [null, null];
  const isSigned =
    min === null ? unsigned > (max ?? Infinity) || (typeof usual === 'number' && usual < 0) : signed >= min;
  return isSigned ? signed : unsigned;
}

/** As text where the setting takes no number, which makes `1` true. So is one that would lose digits. */
export function numberFor(part: Part, number: number | bigint): number | string {
  const types = typesOf(part);
  const takesNumber = !types.length || types.includes('number') || types.includes('integer');
  return takesNumber && (typeof number === 'number' || Number.isSafeInteger(Number(number)))
    ? Number(number)
    : `${number}`;
}

/** The lines are the items of a list, unless they are one text: several lines of prose, or JSON. */
function linesFor(part: Part, lines: readonly string[]): unknown {
  const types = typesOf(part);
  const text = lines.join('\n');
  if (types.length && !types.includes('array')) return text;
  const holdsText = typesOf(partOf(part, '0') ?? {}).includes('string');
  const whole = holdsText ? undefined : quietly((): unknown => JSON.parse(text));
  const isJson = Array.isArray(whole) || (!types.length && typeof whole === 'object');
  return isJson ? text : lines.filter((line) => line !== '');
}

const expanded = (text: string): string => text.replace(/%([^%]+)%/g, (all, name: string) => process.env[name] ?? all);

/** 2 comes before 10. */
const rankOf = ({ name }: Member): string => name.replace(/\d+/g, (digits) => digits.padStart(16, '0'));

/** `refuse` hears of each value that has no meaning here. */
function valueFor(part: Part, member: Member, refuse: () => void): unknown {
  if ('members' in member) {
    const types = typesOf(part);
    const isNumbered = member.members.every(({ name }) => /^\d+$/.test(name));
    const mayBe = (type: 'array' | 'object'): boolean => !types.length || types.includes(type);
    if (mayBe('array') && (isNumbered || !mayBe('object'))) {
      const items = member.members.toSorted((a, b) => Number(rankOf(a) > rankOf(b)) - Number(rankOf(a) < rankOf(b)));
      return items.map((item) => valueFor(partOf(part, '0') ?? {}, item, refuse)).filter((item) => item !== undefined);
    }
    const entries = member.members.map((each) => {
      const name = fieldSpelled(part, each.name) ?? each.name;
      return [name, valueFor(partOf(part, name) ?? {}, each, refuse)] as const;
    });
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }
  switch (member.type) {
    case 'text':
      return member.data;
    case 'expandable':
      return expanded(member.data);
    case 'lines':
      return linesFor(part, member.data);
    case 'dword':
      return numberFor(part, dwordFor(part, Number(member.data)));
    case 'qword':
      return numberFor(part, BigInt.asIntN(64, BigInt(member.data)));
    case 'binary':
      return void refuse();
  }
}

export function partAtPath({ slot: { spec }, steps }: ValuePath): Part {
  return partAlong({ ...spec.describedShape, default: spec.default }, steps) ?? {};
}

export function meaningsOf(catalog: Catalog, name: string): ValuePath[] {
  const keys = catalog.settingsSpelled(name);
  return keys.length ? keys.map((key) => ({ slot: catalog.slotAt(key), steps: [] })) : pathsSpelled(catalog, name);
}

export function refuseBinary(reading: MatchedEntries, path: ValuePath, place: Place): void {
  const message = `${nameOfPath(path)} is given binary data, which no setting takes`;
  reading.problems.push(problemAt(place, 'invalid-value', message, { code: 'invalid' }, path.slot.spec.key));
}

function readKey(reading: MatchedEntries, root: Subkey, source: string): void {
  const { catalog, entries } = reading;
  const found: PathEntry[] = [];

  const take = (path: ValuePath, member: Member, label: string): void => {
    const part = partAtPath(path);
    // As dotted names would, a subkey changes only the fields that it names.
    if ('members' in member && part.fields && path.slot.node) {
      for (const each of member.members)
        take(pathInto(path.slot, [...path.steps, each.name])!, each, `${label}\\${each.name}`);
      return;
    }
    const value = valueFor(part, member, () => refuseBinary(reading, path, { label }));
    if (value !== undefined) found.push({ ...path, value, source, untyped: true, place: () => ({ label }) });
  };
  const holdsParts = (path: ValuePath): boolean => {
    const types = typesOf(partAtPath(path));
    return !types.length || types.includes('array') || types.includes('object');
  };
  const walk = ({ members }: Subkey, group: string, holder: string): void => {
    for (const member of members) {
      const [name, label] = [joinKey(group, member.name), `${holder}\\${member.name}`];
      const meant = meaningsOf(catalog, name);
      if ('members' in member && !meant.some(holdsParts)) walk(member, name, label);
      else if (!meant.length && catalog.keysSpelled(name).length) reading.addMisplacedValue(name, { label });
      else if (reading.pathFor(name, () => ({ label }), meant)) take(meant[0]!, member, label);
    }
  };

  walk(root, '', source);
  const before = entries.length;
  // A value may be given both by a dotted name and under subkeys, and neither is the later one.
  reading.addPaths(found);
  for (const entry of entries.splice(before))
    entries.push(entry.steps!.length ? entry : { ...entry, steps: undefined });
}

/** `keys` are a policy's key, and then all beneath it. */
export function registryPart(keys: readonly RegistryKey[], name: string): SourcePart {
  const root = treeOf(keys);
  const values = valueFor({ type: 'object' }, root, () => undefined) as object;
  const data = migrating(
    (reading) => readKey(reading, root, name),
    () => writtenAs(values),
    { label: name },
  );
  return { name, data, version: versionIn(values) };
}

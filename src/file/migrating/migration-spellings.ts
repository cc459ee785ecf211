// Unquoted `01234` or `1.10` is text where a setting takes text. A migration keeps it as it is written, or fails.
import { typesOf, type TypeName } from '../../schema/description.js';
import { partAlong, type PartPath } from '../../schema/paths.js';
import { equal, fingerprintOf, isCollection, isList, partAt, type Json, type JsonObject } from '../../base/json.js';
import { isRoundedInteger } from '../../sources/matching/misreadings.js';
import type { Catalog } from '../../store/catalog.js';
import type { Document } from '../../formats/document.js';
import { memberAt, objectOf, type Member } from '../../formats/member.js';
import { positionsIn } from '../../formats/text.js';

/** `path` leads from the root of a file to a setting, or on into its value. Undefined if it leads to none. */
function typesAt(catalog: Catalog, path: PartPath): readonly TypeName[] | undefined {
  for (let length = 1; length <= path.length; length++) {
    const slot = catalog.slots.get(catalog.settingsSpelled(path.slice(0, length).join('.'))[0] ?? '');
    if (slot) return typesOf(partAlong(slot.spec.shape, path.slice(length)) ?? {});
  }
  return undefined;
}

/** A scalar's text in place of its value, where that loses the text and text is wanted. */
export function asTyped({ value, spelling }: Member, path: PartPath, catalog: Catalog): Json {
  const losesText = spelling !== undefined && spelling !== JSON.stringify(value);
  return losesText && typesAt(catalog, path)?.join() === 'string' ? spelling : value;
}

/** A migration may have made text of a number on its way. */
const printed = (value: Json): string => (typeof value === 'string' ? value : JSON.stringify(value));
const at = (data: Json, path: PartPath): Json | undefined => path.reduce<Json | undefined>(partAt, data);

function partsIn(member: Member, path: PartPath): { member: Member; path: PartPath }[] {
  const parts = (member.members ?? member.items ?? []).flatMap((part, index) =>
    partsIn(part, [...path, member.members ? part.name : String(index)]),
  );
  return [{ member, path }, ...parts];
}

/** A number that has moved to a place of no known type, and how it was written. */
export interface Spelling {
  readonly path: PartPath;
  readonly text: string;
}

/** Gives the values that a migration has moved their spelling back. Throws where that cannot be told. */
export function withSpellings(
  { text, root }: Document,
  before: JsonObject,
  after: JsonObject,
  catalog: Catalog,
): { data: JsonObject; spellings: Spelling[] } {
  const spellings: Spelling[] = [];
  const spellingOf = ({ value, spelling, valueStart, end }: Member): string => {
    const written = text.slice(valueStart, end);
    return spelling ?? (typeof value === 'number' && isRoundedInteger(written, value) ? written : printed(value));
  };
  const isInDoubt = ({ doubt }: Member): boolean => typeof doubt === 'string';
  const isOdd = (member: Member): boolean => isInDoubt(member) || spellingOf(member) !== printed(member.value);
  const refuse = ({ start }: Member): never => {
    throw new Error(
      `line ${positionsIn(text)(start).line} cannot be carried over as it is written: put its value in quotes`,
    );
  };

  // What is declared and has stayed is no source of a new value, nor is what the migration was given as text.
  const parts = partsIn(root, []).filter(({ member, path }) => {
    const given = at(before, path);
    return (
      path[0] !== '$version' && equal(given, member.value) && !(typesAt(catalog, path) && equal(given, at(after, path)))
    );
  });
  const odd = parts.filter(({ member }) => !isCollection(member.value) && isOdd(member));
  if (!odd.length) return { data: after, spellings };
  const sources = new Map<string, Member[]>();
  const markOf = (value: Json): string => (isCollection(value) ? fingerprintOf(value) : printed(value));
  for (const { member } of parts)
    sources.set(markOf(member.value), [...(sources.get(markOf(member.value)) ?? []), member]);

  /** `twin` is the old part, where a list or a map was moved whole. */
  const respell = (value: Json, path: PartPath, twin?: Member): Json => {
    if (equal(value, at(before, path)) || path[0] === '$version') return value;
    const couldBe = (each: Member): boolean => typeof value === 'string' || typeof each.value !== 'string';
    const found = twin ? [twin] : (sources.get(markOf(value))?.filter(couldBe) ?? []);
    if (isCollection(value)) {
      const whole = found.length === 1 ? found[0] : undefined;
      const entries = Object.entries(value).map(([name, part]) => ({
        name,
        value: respell(part, [...path, name], whole && memberAt(whole.origin ?? whole, [name])),
      }));
      return isList(value) ? entries.map((each) => each.value) : objectOf(entries);
    }
    const source = found.find(isOdd);
    if (source && isInDoubt(source)) refuse(source);
    const types = typesAt(catalog, path) ?? [];
    const isText = typeof value === 'string' || types.join() === 'string';
    if (!isText && types.length) return value;
    if (!source) {
      // As `v${data.release}` would make "v1.1" of 1.10.
      const numbers: readonly string[] = (!found.length && isText && printed(value).match(/\d+(?:\.\d+)?/g)) || [];
      const inside = odd.find(({ member }) => numbers.includes(printed(member.value)));
      return inside && !equal(at(before, inside.path), at(after, inside.path)) ? refuse(inside.member) : value;
    }
    if (found.some((each) => spellingOf(each) !== spellingOf(source))) refuse(source);
    if (!isText) spellings.push({ path, text: spellingOf(source) });
    return isText ? spellingOf(source) : value;
  };
  return { data: respell(after, []) as JsonObject, spellings };
}

// Changes that are durable beside the file, because the file itself could not be edited:
//   { "$version": 2, "changes": { "editor.size": { "value": 16, "before": 12 }, "theme": { "before": "dark" } } }
import type { Catalog } from '../../store/catalog.js';
import type { UserValues } from '../../store/engine.js';
import { equal, isCollection, isJsonObject, joinKey, type Json, type JsonObject } from '../../base/json.js';
import { meansUnset } from '../../schema/description.js';
import { acceptEntry } from '../../sources/matching/intake.js';
import type { Slot } from '../../store/slot.js';
import { looseName } from '../../base/suggest.js';
import { dataOf, parseDocument, type Document } from '../../formats/document.js';
import { walkMembers } from '../../formats/entries.js';
import { objectOf } from '../../formats/member.js';
import { json } from '../../formats/json/json.js';
import { digestOf } from '../../fs/digest.js';
import { quietly } from '../../fs/errno.js';
import { meantIn } from './file-values.js';
import { savedData } from '../migrating/migration-data.js';
import { migrate, needsMigrating, versionOf } from '../migrating/migrations.js';
import { isCiphertext } from '../../schema/secret-parts.js';

export interface PendingChange {
  /** Absent for a reset. */
  readonly value?: Json | undefined;
  /** What the last good text gave the key. Where the mended text has changed the same thing, the text wins. */
  readonly before?: Json | undefined;
  /** The stamp of a file that could not be read. While it has that stamp, nobody has edited it, and the change wins. */
  readonly unread?: string | undefined;
  /** `before` is the backup's, which may stand in for a value that the store refused. That one is then no edit. */
  readonly recovered?: true | undefined;
}

/** By dotted key. */
export type PendingChanges = ReadonlyMap<string, PendingChange>;

export const NOTHING_PENDING: PendingChanges = new Map();

function without(data: JsonObject, keys: ReadonlySet<string>, group = ''): JsonObject {
  const kept = Object.entries(data).filter(([name]) => !keys.has(looseName(joinKey(group, name))));
  return objectOf(
    kept.map(([name, value]) => ({
      name,
      value: isJsonObject(value) ? without(value, keys, joinKey(group, name)) : value,
    })),
  );
}

/** What each key comes to when `data` is migrated with one side of the changes in place. */
function migratedSide(
  data: JsonObject,
  pending: PendingChanges,
  side: 'value' | 'before',
  catalog: Catalog,
): Map<string, Json> {
  const given = objectOf(
    [...pending].flatMap(([name, wait]) => (wait[side] === undefined ? [] : { name, value: wait[side] })),
  );
  const others = without(data, new Set(Array.from(pending.keys(), looseName)));
  const { root } = migrate(json, parseDocument(json, JSON.stringify({ ...others, ...given })), catalog);
  const found = new Map<string, Json>();
  walkMembers(catalog, root, (member, name, keys) => {
    const isGroup = !!member.members && keys.length === 1 && !catalog.slots.has(keys[0]!);
    if (!isGroup) found.set(keys.length === 1 ? keys[0]! : name, member.value);
    return isGroup;
  });
  return found;
}

/** A migration may join or fill in keys, so the changes become the difference that they make to the migrated `good` text. */
function upgraded(
  pending: PendingChanges,
  $version: number,
  good: Document | undefined,
  catalog: Catalog,
): PendingChanges {
  const data = { ...(good && versionOf(good) === $version && savedData(good.root, catalog)), $version };
  const [values, olds] = [
    migratedSide(data, pending, 'value', catalog),
    migratedSide(data, pending, 'before', catalog),
  ];
  const [first] = pending.values();
  const changed = [...values.keys(), ...olds.keys()].filter((key) => !equal(values.get(key), olds.get(key)));
  return new Map(changed.map((key) => [key, { ...first, value: values.get(key), before: olds.get(key) }]));
}

/** `good` is the last good text, as it was written. The app may have been updated while the changes waited. */
export function pendingIn(
  document: Document | undefined,
  good: Document | undefined,
  catalog: Catalog,
): PendingChanges {
  const changes = document && dataOf(document).changes;
  if (!isJsonObject(changes)) return NOTHING_PENDING;
  const pending = new Map(
    Object.entries(changes).filter(([, wait]) => isJsonObject(wait)) as [string, PendingChange][],
  );
  if (!needsMigrating(document, catalog)) return pending;
  return quietly(() => upgraded(pending, versionOf(document!), good, catalog)) ?? pending;
}

export function pendingText(pending: PendingChanges, $version: number): string {
  return `${JSON.stringify({ $version, changes: Object.fromEntries(pending) })}\n`;
}

/** A secret that is still plain text is not copied. */
function comparable({ spec }: Slot, value: Json | undefined): Json | undefined {
  const isPlain = spec.rules.secret && value !== undefined && !isCiphertext(value) && !isJsonObject(value);
  return isPlain ? { $digest: digestOf(JSON.stringify(value)) } : value;
}

/** `pending` with further choices, which were made over the `written` values. */
export function withChoices(
  pending: PendingChanges,
  choices: UserValues,
  written: Map<Slot, Json>,
  { unread, recovered }: Pick<PendingChange, 'unread' | 'recovered'>,
): PendingChanges {
  const all = new Map(pending);
  for (const [slot, value] of choices) {
    const first = all.get(slot.spec.key) ?? { before: written.get(slot), recovered };
    all.set(slot.spec.key, { value, before: comparable(slot, first.before), unread, recovered: first.recovered });
  }
  return all;
}

function isRefused(slot: Slot, value: Json | undefined): boolean {
  if (value === undefined || !slot.node || meansUnset(slot.spec.shape, value)) return false;
  return !quietly(() => acceptEntry({ slot, value }, true));
}

export interface SortedPending {
  /** What the store takes over the file's own values. */
  readonly choices: UserValues;
  /** What `mended` did not overrule. It includes keys that are not declared yet, such as a plugin's. */
  readonly stillPending: PendingChanges;
  /** Where the text and a change disagree, and so one of the two is about to go. */
  readonly losers: ReadonlySet<'text' | 'change'>;
}

/** Makes the change from `seen` to `later` to `earlier`, as far as the setting's rules allow. */
export type Merge = (slot: Slot, seen: Json | undefined, later: Json, earlier: Json) => Json;

/** `mended` is the file's text, if that parses now. */
export function sortPending(
  pending: PendingChanges,
  mended: Document | undefined,
  stamp: string | undefined,
  {
    catalog,
    merge,
    mayHold,
  }: { readonly catalog: Catalog; readonly merge: Merge; mayHold(this: void, key: string): boolean },
): SortedPending {
  const sorted = {
    choices: new Map() as UserValues,
    stillPending: new Map(pending),
    losers: new Set<'text' | 'change'>(),
  };
  const written = mended && pending.size ? meantIn(mended, catalog) : undefined;
  for (const [key, { value, before, unread, recovered }] of pending) {
    const slot = catalog.slots.get(key);
    if (!slot || (value !== undefined && !mayHold(key))) continue;
    const text = written?.get(slot);
    const isFirm = (unread !== undefined && unread === stamp) || (!!recovered && isRefused(slot, text));
    const isEdited = written && !equal(comparable(slot, text), comparable(slot, before));
    if (isEdited && !equal(text, value)) sorted.losers.add(isFirm ? 'text' : 'change');
    if (isEdited && slot.node && isCollection(text) && isCollection(value)) {
      const seen = before === undefined && !slot.spec.rules.merge ? slot.spec.given : before;
      sorted.choices.set(slot, isFirm ? merge(slot, seen, value, text) : merge(slot, seen, text, value));
    } else if (isEdited && !isFirm) sorted.stillPending.delete(key);
    else sorted.choices.set(slot, value);
  }
  return sorted;
}

// A layer's last good entries in a file, for a start at which its source is faulty or out of reach.
import { dirname, join } from 'node:path';
import type { PartPath } from '../schema/paths.js';
import { isPlainObject } from '../base/json.js';
import { MatchedEntries, type MatchedEntry } from './matching/matched-entries.js';
import { pathsSpelled } from './matching/value-paths.js';
import type { Catalog } from '../store/catalog.js';
import type { KeyScope } from '../store/key-scope.js';
import type { Place } from '../store/problems.js';
import type { Slot } from '../store/slot.js';
import { readBytes } from '../file/state/content.js';
import { isForeignFile } from '../file/state/own-file.js';
import { discardCompanion, writeCompanion } from '../fs/atomic-write.js';
import { digestOf } from '../fs/digest.js';
import { quietly, reasonOf } from '../fs/errno.js';
import { makeFolder } from '../fs/ownership.js';
import { cacheFolder } from '../fs/paths.js';
import { runNow } from '../fs/io-task.js';
import { warn } from '../file/warnings.js';
import { fullPathOf } from './full-path.js';
import { migrating, writtenAs, writtenWith, type Written } from './migrating.js';
import { addToGroup } from '../base/grouping.js';

export interface KeptEntry extends MatchedEntry {
  /** How many migrations it has had. Where that is not known, it is as in a file with no `$version`. */
  readonly migrated?: number | undefined;
  /** It had a problem, and was taken because nothing better was known. */
  readonly isPartial?: boolean | undefined;
}

/** An entry as the file holds it: unconverted, with all that its conversion depends on. */
export interface CachedEntry extends Omit<KeptEntry, 'slot' | 'place' | 'source'> {
  readonly key: string;
  readonly aliases?: readonly string[] | undefined;
  readonly source: string;
}

/** Which file is a layer's cache, and which entries in it are the layer's own. */
export interface CacheAddress {
  /** What the file in the user's cache folder is named after. */
  readonly id: string;
  readonly owns: (source: string) => boolean;
}

const OPENING = '{"version":1,"entries":';

const isTexts = (list: unknown): list is string[] =>
  Array.isArray(list) && list.every((item) => typeof item === 'string');

function isCachedEntry(entry: unknown): entry is CachedEntry {
  if (!isPlainObject(entry) || !('value' in entry)) return false;
  const { key, source, spelling = '', aliases = [], steps = [], migrated = 0 } = entry;
  return isTexts([key, spelling, source]) && isTexts(aliases) && isTexts(steps) && Number.isInteger(migrated);
}

function cachedOf({
  slot: { spec },
  steps,
  patches,
  value,
  untyped,
  spelling,
  source,
  migrated,
  isPartial,
}: KeptEntry): CachedEntry {
  return {
    key: spec.key,
    aliases: spec.rules.aliases,
    steps,
    patches,
    value,
    untyped,
    spelling,
    source: source!,
    migrated,
    isPartial,
  };
}

// YAML and TOML have infinite numbers. JSON would make null of one, which a key may accept.
const packNumber = (_: string, value: unknown): unknown =>
  typeof value === 'number' && !Number.isFinite(value) ? { $number: String(value) } : value;
const unpackNumber = (_: string, value: unknown): unknown =>
  isPlainObject(value) && /^(-?Infinity|NaN)$/.test(value.$number as string) ? Number(value.$number) : value;

const nameOf = ({ key, steps = [] }: CachedEntry): string => [key, ...steps].join('.');

/** A newer release of the app may have made a map of a group. */
function pathOf(
  catalog: Catalog,
  { key, steps = [] }: CachedEntry,
): { slot: Slot; steps: PartPath | undefined } | undefined {
  const wholes = catalog.settingsSpelled(key).map((each) => ({ slot: catalog.slotAt(each), steps: [] }));
  const [meant, rival] = wholes.length ? wholes : pathsSpelled(catalog, key);
  const all = [...(meant?.steps ?? []), ...steps];
  return meant && !rival ? { slot: meant.slot, steps: all.length ? all : undefined } : undefined;
}

function writtenOf(entries: readonly CachedEntry[]): Written {
  const column = (field: 'value' | 'spelling'): object => ({
    $version: entries[0]!.migrated,
    ...Object.fromEntries(entries.map((entry) => [nameOf(entry), entry[field]])),
  });
  return entries.some(({ untyped }) => untyped)
    ? writtenAs(column('value'))
    : writtenWith(column('value'), column('spelling'));
}

/**
 * It holds only declared keys that are not secrets, since an unknown one may be a plugin's secret. Nothing here
 * throws: a cache that is damaged counts as empty, and one that cannot be written stays as it is. Each is a warning
 * and not a problem, since it is for the app's developer to mend and costs the user no setting.
 */
export class LastGoodCache {
  private readonly path: string;
  private readonly owns: CacheAddress['owns'];
  private hasWarned = false;
  /** Why the file could not be read. */
  private damage: string | undefined;
  private own: readonly CachedEntry[] = [];
  /** What other layers keep in the same file. */
  private others = { entries: [] as CachedEntry[], parts: [] as string[] };

  constructor(path: string, owns: CacheAddress['owns']) {
    this.path = fullPathOf(path);
    this.owns = owns;
  }

  /** With `true`, it is in the user's cache folder, if there is one. */
  static at(cache: string | boolean, { id, owns }: CacheAddress): LastGoodCache | undefined {
    const path = cache === true ? quietly(() => join(cacheFolder(), 'policy', `${digestOf(id)}.json`)) : cache;
    return path ? new LastGoodCache(path, owns) : undefined;
  }

  /** Reads the file, which other stores write too. Returns the names of the parts that the source had. */
  load(): string[] {
    const { bytes, error } = runNow(readBytes(this.path));
    const parsed = bytes && quietly((): unknown => JSON.parse(bytes.toString(), unpackNumber));
    const data = isPlainObject(parsed) ? parsed : {};
    this.damage = error ? reasonOf(error) : bytes && !Array.isArray(data.entries) ? 'it is damaged' : undefined;
    const entries = Array.isArray(data.entries) ? data.entries.filter(isCachedEntry) : [];
    const parts = isTexts(data.parts) ? data.parts : [...new Set(entries.map(({ source }) => source))];
    const { owns } = this;
    this.own = entries.filter(({ source }) => owns(source));
    this.others = {
      entries: entries.filter(({ source }) => !owns(source)),
      parts: parts.filter((name) => !owns(name)),
    };
    return parts.filter(owns);
  }

  has(source: string): boolean {
    return this.own.some((entry) => entry.source === source);
  }

  /** What was loaded, after the migrations that it has not had. */
  match(catalog: Catalog, scope?: KeyScope): { entries: KeptEntry[]; undeclared: CachedEntry[] } {
    const groups = new Map<string, CachedEntry[]>();
    for (const entry of scope?.pick(this.own, ({ key }) => key) ?? this.own) {
      const id = `${entry.migrated} ${entry.source}`;
      addToGroup(groups, id, entry);
    }
    const all = Array.from(groups.values(), (group) => this.matchGroup(catalog, group));
    return {
      entries: all.flatMap(({ entries }) => entries),
      undeclared: all.flatMap(({ undeclared }) => undeclared),
    };
  }

  save(
    catalog: Catalog,
    kept: readonly KeptEntry[],
    undeclared: readonly CachedEntry[],
    parts: readonly string[],
  ): void {
    const { path, others } = this;
    const entries = [...kept.map(cachedOf), ...undeclared, ...others.entries]
      .filter(({ key }) => !catalog.settingsSpelled(key).some((each) => catalog.slots.get(each)!.spec.holdsSecrets))
      // The file is then the same whichever keys a run has declared. The entries of one key stay in their order.
      .sort(
        (a, b) =>
          Number(a.key > b.key) - Number(a.key < b.key) || Number(a.source > b.source) - Number(a.source < b.source),
      );
    const text = `${JSON.stringify({ version: 1, entries, parts: [...parts, ...others.parts].sort() }, packNumber, 2)}\n`;
    try {
      if (runNow(isForeignFile(path, OPENING))) this.warnOnce('keep', 'that file holds something else');
      else if (entries.length) {
        runNow(makeFolder(dirname(path)));
        runNow(writeCompanion(path, Buffer.from(text)));
      } else if (runNow(readBytes(path)).bytes) runNow(discardCompanion(path, text));
    } catch (error) {
      this.warnOnce('keep', reasonOf(error));
    }
    if (this.damage) this.warnOnce('read', this.damage);
  }

  /** The entries of a group are of one part, and have had the same migrations. */
  private matchGroup(catalog: Catalog, group: readonly CachedEntry[]): ReturnType<LastGoodCache['match']> {
    const { source, migrated } = group[0]!;
    const place = (): Place => ({ label: this.path, path: this.path });
    const add = ({ entries, unknown }: MatchedEntries): void => {
      for (const entry of group) {
        const path = pathOf(catalog, entry);
        if (path) entries.push({ ...entry, ...path, place });
        else unknown.push({ name: nameOf(entry), place });
      }
    };
    const matched = new MatchedEntries(catalog);
    const isBehind = (migrated ?? 0) < catalog.migrations.length;
    (isBehind ? migrating(add, () => writtenOf(group), place()) : add)(matched);
    const isUpgraded = isBehind && !matched.problems.some(({ kind }) => kind === 'migration');
    const unknown = new Set(matched.unknown.map(({ name }) => name));
    return {
      entries: matched.entries.map((entry) => ({
        ...entry,
        source,
        migrated: isUpgraded ? catalog.migrations.length : migrated,
      })),
      undeclared: group.filter((entry) => unknown.has(nameOf(entry))),
    };
  }

  private warnOnce(verb: 'read' | 'keep', cause: string): void {
    if (!this.hasWarned) warn(`Cannot ${verb} the last good content in ${this.path}: ${cause}`);
    this.hasWarned = true;
  }
}

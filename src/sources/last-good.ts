// The one place that remembers what a layer gave before. A key that has a problem keeps its last good entries.
import { messageOf } from '../base/errors.js';
import { equal } from '../base/json.js';
import { keysRead, withKeysRead } from '../base/keys-read.js';
import { acceptEntry, takeEntries, valueProblemsIn } from './matching/intake.js';
import type { Intake } from './matching/layer.js';
import { MatchedEntries, type MatchedEntry } from './matching/matched-entries.js';
import type { Source, SourcePart } from './matching/source.js';
import type { Engine } from '../store/engine.js';
import type { KeyScope } from '../store/key-scope.js';
import { problemAt, withDoc, type Problem } from '../store/problems.js';
import type { Level, Slot } from '../store/slot.js';
import { lettersOf } from '../store/spellings.js';
import { quietly } from '../fs/errno.js';
import type { CachedEntry, KeptEntry, LastGoodCache } from './last-good-cache.js';
import { addToGroup } from '../base/grouping.js';

type BySlot = Map<Slot, KeptEntry[]>;
/** By the name of a part. */
type Kept = Map<string, BySlot>;

/** The settings whose new values a `validate` rule refuses. */
type Refused = Map<Slot, Problem>;

interface MatchedPart {
  readonly part: SourcePart;
  readonly own: MatchedEntries;
  readonly given: BySlot;
  /** All of it was read, so a key that it lacks has been removed. */
  readonly isWhole: boolean;
}

/** What a source comes to, with the last good entries in place of the faulty ones. */
interface Mended {
  readonly matched: MatchedEntries;
  readonly kept: Kept;
  /** The settings whose new entries have displaced good ones. */
  readonly changed: Set<Slot>;
  /** For each part that was read whole, the names in it that match no key. */
  readonly unmatched: Map<string, string[]>;
}

function bySlot(entries: readonly KeptEntry[], into: BySlot = new Map()): BySlot {
  for (const entry of entries) addToGroup(into, entry.slot, entry);
  return into;
}

const givesValue = (entries: readonly MatchedEntry[]): boolean =>
  entries.some((entry) => entry.steps ?? quietly(() => acceptEntry(entry, false)));

/** What was kept of a faulty list is no good value, so it gives way to whatever a newer one has. */
const isBetter = (was: readonly KeptEntry[], now: readonly MatchedEntry[]): boolean =>
  givesValue(was) && !(was.some(({ isPartial }) => isPartial) && givesValue(now));

const asPartial = (entry: KeptEntry): KeptEntry => ({ ...entry, isPartial: true });

const hasPathOf = ({ steps }: MatchedEntry, entries: readonly MatchedEntry[]): boolean =>
  entries.some((each) => equal(each.steps, steps));

const unmatchedIn = ({ own, part }: MatchedPart): string[] =>
  [...own.unknown.map(({ name }) => name), ...(part.otherNames ?? [])].map(lettersOf);

/** A key may have been mistyped as it moved to the part named `source`. */
function movedAway(slot: Slot, last: Kept, all: readonly MatchedPart[], source: string): KeptEntry[] {
  return [...last].flatMap(([name, slots]) => {
    const isStillThere = all.some(({ part, given, isWhole }) => part.name === name && (!isWhole || given.has(slot)));
    return isStillThere ? [] : (slots.get(slot) ?? []).map((entry) => ({ ...entry, source }));
  });
}

const writtenIn = (entries: readonly MatchedEntry[]): unknown[] => entries.map(({ steps, value }) => [steps, value]);

const isFailedMigration = ({ kind, reason }: Problem): boolean => kind === 'migration' && reason?.code !== 'newer';

/** A bad line or a failed migration may have cost any key. */
const mayHideKeys = ({ key, kind, reason }: Problem): boolean =>
  kind === 'syntax' || (key === undefined && reason?.code !== 'newer');

/** Whether a part still has the name of an undeclared key, its group, or a path into it. */
function isNamed({ key, aliases = [] }: CachedEntry, unmatched: readonly string[]): boolean {
  const names = [key, ...aliases].map(lettersOf);
  return unmatched.some((given) => names.some((name) => name.startsWith(given) || given.startsWith(name)));
}

/** One layer in one store. Unless it `keepsKeys`, all that it keeps is the last text that parsed. */
export class LastGood implements Intake {
  awaitsOtherValues = false;
  private readonly engine: Engine;
  private readonly level: Level;
  private readonly keepsKeys: boolean;
  private readonly cache: LastGoodCache | undefined;
  /** Each part as it last parsed. Unlike entries, it has the keys that are yet to be declared. */
  private parsed = new Map<string, SourcePart>();
  private kept: Kept = new Map();
  /** The settings that `kept` speaks for. For the others, the cache does. */
  private declared = new Set<Slot>();
  /** The parts that there were when none that had gone was being kept. */
  private names: readonly string[] | undefined;

  constructor(engine: Engine, level: Level, keepsKeys: boolean, cache: LastGoodCache | undefined) {
    this.engine = engine;
    this.level = level;
    this.keepsKeys = keepsKeys;
    this.cache = cache;
  }

  take(source: Source, scope?: KeyScope): Slot[] {
    const { engine, cache } = this;
    // What is remembered, here and in the cache, changes only with a full reading.
    if (scope) {
      const { matched } = this.mend(source, this.partsOf(source), this.lastGood(scope).kept, new Map(), scope);
      return takeEntries(engine, this.level, matched);
    }
    const cachedNames = cache?.load();
    this.names ??= cachedNames;
    const { kept, undeclared } = this.lastGood();
    const parts = this.partsOf(source);
    const refused: Refused = new Map();
    const touched = new Set<Slot>();
    let mended: Mended;
    do {
      mended = this.mend(source, parts, kept, refused);
      for (const slot of takeEntries(engine, this.level, mended.matched)) touched.add(slot);
    } while (this.noteRefusals(mended.changed, touched, refused));

    this.awaitsOtherValues = refused.size > 0;
    this.kept = mended.kept;
    this.declared = new Set(engine.catalog.slots.values());
    this.parsed = new Map(parts.map((part) => [part.name, part.data ? part : (this.parsed.get(part.name) ?? part)]));
    const names = source.parts.map(({ name }) => name);
    if (parts.every(({ name }) => names.includes(name))) this.names = names;
    const awaited = undeclared.filter((entry) => {
      const unmatched = mended.unmatched.get(entry.source);
      return unmatched ? isNamed(entry, unmatched) : mended.kept.has(entry.source);
    });
    const entries = [...mended.kept.values()].flatMap((each) => [...each.values()].flat());
    cache?.save(engine.catalog, entries, awaited, this.names ?? []);
    return [...touched];
  }

  private lastGood(scope?: KeyScope): { kept: Kept; undeclared: readonly CachedEntry[] } {
    const { catalog } = this.engine;
    const { entries = [], undeclared = [] } = this.cache?.match(catalog, scope) ?? {};
    const stillDeclared = (slots: BySlot): BySlot =>
      new Map([...slots].filter(([slot]) => catalog.slots.get(slot.spec.key) === slot));
    const kept: Kept = new Map(scope ? [] : Array.from(this.kept, ([name, slots]) => [name, stillDeclared(slots)]));
    for (const entry of entries.filter(({ slot }) => !this.declared.has(slot)))
      kept.set(entry.source!, bySlot([entry], kept.get(entry.source!)));
    return { kept, undeclared };
  }

  /** A new part that cannot be read may be a folder, or a file under a new name. The parts that went as it came stay. */
  private partsOf({ parts }: Source): readonly SourcePart[] {
    const { keepsKeys, names: before = [] } = this;
    const gone = before.filter((name) => !parts.some((part) => part.name === name));
    const isNew = ({ name }: SourcePart): boolean => !before.includes(name);
    const hadEntries = (name: string): boolean => !!(this.kept.get(name)?.size || this.cache?.has(name));
    const wouldUnlock = (part: SourcePart): boolean => keepsKeys && (isNew(part) ? gone : [part.name]).some(hadEntries);
    const all = parts.filter((part) => !part.isBlank || wouldUnlock(part));
    if (all.some((part) => !part.data && isNew(part)))
      for (const name of gone) all.splice(all.findLastIndex((part) => part.name < name) + 1, 0, { name });
    return all;
  }

  private mend(source: Source, parts: readonly SourcePart[], last: Kept, refused: Refused, scope?: KeyScope): Mended {
    const matched = new MatchedEntries(this.engine.catalog, scope);
    const mended: Mended = { matched, kept: new Map(), changed: new Set(), unmatched: new Map() };
    matched.problems.push(...source.problems, ...refused.values());
    const all = parts.map((part) => this.match(part, scope));
    for (const each of all) {
      const { part, own, given, isWhole } = each;
      for (const problem of own.problems) matched.problems.push(problem);
      for (const unknown of own.unknown) matched.unknown.push(unknown);
      const entries = new Map(given);
      const good = last.get(part.name) ?? (new Map() as BySlot);
      const faults = this.keepsKeys ? this.faultsIn(each) : new Map<Slot, Problem[]>();
      for (const slot of new Set([...faults.keys(), ...good.keys(), ...refused.keys()])) {
        const now = entries.get(slot) ?? [];
        const was = good.get(slot) ?? (faults.has(slot) ? movedAway(slot, last, all, part.name) : []);
        if (refused.has(slot)) entries.set(slot, was);
        else if (!faults.has(slot)) {
          if (!isWhole) entries.set(slot, [...was.filter((entry) => !hasPathOf(entry, now)), ...now]);
          if (now.length && !equal(writtenIn(now), writtenIn(was))) mended.changed.add(slot);
        } else if (isBetter(was, now)) {
          entries.set(slot, was);
          for (const problem of faults.get(slot)!) matched.problems.push(problem);
        } else entries.set(slot, now.map(asPartial));
        if (!entries.get(slot)?.length) entries.delete(slot);
      }
      for (const ofSlot of entries.values()) for (const entry of ofSlot) matched.entries.push(entry);
      if (this.keepsKeys) mended.kept.set(part.name, entries);
      if (isWhole && this.cache) mended.unmatched.set(part.name, unmatchedIn(each));
    }
    return mended;
  }

  private match(part: SourcePart, scope: KeyScope | undefined): MatchedPart {
    const { catalog } = this.engine;
    const own = new MatchedEntries(catalog, scope);
    const { data, version = 0 } = part.data ? part : (this.parsed.get(part.name) ?? part);
    if (part.problem) own.problems.push(part.problem);
    data?.(own);
    const migrated = Math.max(version, catalog.migrations.length);
    const given = bySlot(own.entries.map((entry) => ({ ...entry, migrated })));
    return { part, own, given, isWhole: !!part.data && !own.problems.some(mayHideKeys) };
  }

  /** The settings that a part gets wrong, each with the problems that only its entries would show. */
  private faultsIn({ own, given }: MatchedPart): Map<Slot, Problem[]> {
    const { catalog } = own;
    const faults = new Map<Slot, Problem[]>();
    const slotsAt = (key: string): Slot[] =>
      catalog.slots.has(key) || catalog.isGroup(key) ? catalog.slotsAt(key) : [];
    for (const { key } of own.problems) for (const slot of key ? slotsAt(key) : []) faults.set(slot, []);
    if (own.problems.some(isFailedMigration)) for (const slot of given.keys()) faults.set(slot, []);
    // A name that is reported as a slip counts as the key that it resembles, unless that is given too.
    for (const { key, reason } of own.unknownKeyProblems(false)) {
      const meant = reason?.code === 'unknown-key' && reason.suggestion ? catalog.spellings.nearest(key!) : [];
      for (const slot of meant.flatMap(slotsAt)) if (!given.has(slot)) faults.set(slot, []);
    }
    for (const problem of valueProblemsIn(this.engine, this.level, own)) {
      for (const slot of slotsAt(problem.key!)) addToGroup(faults, slot, problem);
    }
    return faults;
  }

  /**
   * A `validate` rule runs only among all the values. One that refuses a value of this layer is a fault of that key if
   * it has changed, and otherwise of the changed keys that the rule read. Returns whether there is a new fault.
   */
  private noteRefusals(changed: ReadonlySet<Slot>, touched: ReadonlySet<Slot>, refused: Refused): boolean {
    const { engine, level } = this;
    const { size } = refused;
    if (!changed.size) return false;
    for (const [candidate, { slot, error }] of engine.resolve([...touched, ...changed]).refused) {
      if (candidate.level !== level) continue;
      const keys = keysRead.get(error) ?? [];
      const suspects = changed.has(slot) ? [slot] : [...changed].filter(({ spec }) => keys.includes(spec.key));
      for (const suspect of suspects) {
        const { spec } = suspect;
        const reason = error.reason && (error.key === spec.key ? error.reason : { ...error.reason, key: error.key });
        const place = level.held.get(suspect)?.place?.();
        const problem = problemAt(place, 'invalid-value', withDoc(messageOf(error), spec), reason, spec.key);
        refused.set(suspect, withKeysRead(problem, keys));
      }
    }
    return refused.size > size;
  }
}

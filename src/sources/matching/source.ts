import type { Catalog } from '../../store/catalog.js';
import { isPlainObject, setOwn } from '../../base/json.js';
import { dottedLabels, Index, labelsLeadingTo, looseNamesOf, wantedInside } from './name-index.js';
import { MatchedEntries } from './matched-entries.js';
import type { Problem } from '../../store/problems.js';
import type { Slot } from '../../store/slot.js';

/** Adds what was written to a reading, matched to the keys that are declared now. With `wanted`, it need only add what may be meant by those names. */
export type LayerData = (reading: MatchedEntries, wanted?: readonly string[]) => void;

/** Runs the store's migrations on a layer's data, as it is adopted. Undefined when there are none to run. */
export type Upgrader = (data: object) => Record<string, unknown> | undefined;

/** One file, registry key or document of a layer. */
export interface SourcePart {
  /** The `source` of its entries. */
  readonly name: string;
  /** Undefined if it cannot be read. */
  readonly data?: LayerData | undefined;
  readonly problem?: Problem | undefined;
  /** It may simply hold nothing, so its problem counts only if it held something before. */
  readonly isBlank?: boolean;
  /** Its `$version`. */
  readonly version?: number | undefined;
  /** Names that `data` passes over without noting them as unknown. */
  readonly otherNames?: readonly string[] | undefined;
}

/** What a layer held at one moment. It never changes, and can be matched to keys again as more are declared. */
export class Source {
  /** Weakest first. */
  readonly parts: readonly SourcePart[];
  /** Those that are of no one part. */
  readonly problems: readonly Problem[];
  /** It comes from a store that has no `merge`, so its lists and maps include their defaults. */
  readonly isWhole: boolean;

  constructor(parts: readonly SourcePart[], problems: readonly Problem[] = [], isWhole = false) {
    this.parts = parts;
    this.problems = problems;
    this.isWhole = isWhole;
  }

  /** With `only`, the reading is right about that setting's entries, and about nothing else. */
  read(catalog: Catalog, only?: Slot): MatchedEntries {
    const reading = new MatchedEntries(catalog);
    reading.problems.push(...this.problems);
    for (const { data, problem, isBlank } of this.parts) {
      if (problem && !isBlank) reading.problems.push(problem);
      data?.(reading, only && looseNamesOf(only.spec));
    }
    return reading;
  }
}

/** An object of nested or dotted keys. */
export function objectData(values: Record<string, unknown>, label: string): LayerData {
  const indexes = new Map<object, Index<string>>();
  const excerpt = (group: Record<string, unknown>, wanted: readonly string[]): object => {
    if (!indexes.has(group)) indexes.set(group, new Index(Object.keys(group), dottedLabels));
    const kept = {};
    for (const name of indexes.get(group)!.find(labelsLeadingTo(wanted))) {
      const [value, inside] = [group[name], wantedInside(wanted, name)];
      setOwn(kept, name, inside.length && isPlainObject(value) ? excerpt(value, inside) : value);
    }
    return kept;
  };
  return (reading, wanted) => reading.addValues(wanted ? excerpt(values, wanted) : values, label);
}

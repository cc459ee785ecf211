import type { Catalog } from '../../store/catalog.js';
import type { KeyScope } from '../../store/key-scope.js';
import { MatchedEntries } from './matched-entries.js';
import type { Problem } from '../../store/problems.js';

/** Adds what was written to a reading, matched to the keys that are declared now. */
export type LayerData = (matched: MatchedEntries) => void;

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

  read(catalog: Catalog, scope?: KeyScope): MatchedEntries {
    const matched = new MatchedEntries(catalog, scope);
    matched.problems.push(...this.problems);
    for (const { data, problem, isBlank } of this.parts) {
      if (problem && !isBlank) matched.problems.push(problem);
      data?.(matched);
    }
    return matched;
  }
}

/** An object of nested or dotted keys. */
export function objectData(values: Record<string, unknown>, label: string): LayerData {
  return (matched) => matched.addValues(values, label);
}

// Finds the few names in a source that may mean one setting. A `Reading` then decides which of them do.
import { parentKey } from '../../base/json.js';
import type { Spec } from '../../schema/spec.js';
import { looseName } from '../../base/suggest.js';

/** Items by the labels that they answer to. Nothing is indexed until it is asked for. */
export class Index<Item> {
  readonly items: readonly Item[];
  private readonly labelsOf: (item: Item) => readonly string[];
  private positions: Map<string, number[]> | undefined;

  constructor(items: readonly Item[], labelsOf: (item: Item) => readonly string[]) {
    this.items = items;
    this.labelsOf = labelsOf;
  }

  /** In their own order. */
  find(labels: readonly string[]): Item[] {
    const positions = (this.positions ??= this.build());
    const found = new Set<number>();
    for (const label of labels) for (const position of positions.get(label) ?? []) found.add(position);
    return [...found].sort((a, b) => a - b).map((position) => this.items[position]!);
  }

  private build(): Map<string, number[]> {
    const positions = new Map<string, number[]>();
    this.items.forEach((item, position) => {
      for (const label of this.labelsOf(item)) {
        if (!positions.get(label)?.push(position)) positions.set(label, [position]);
      }
    });
    return positions;
  }
}

/** A setting's key and aliases, as `looseName` gives them. */
export function looseNamesOf({ key, rules }: Spec): string[] {
  return [key, ...(rules.aliases ?? [])].map(looseName);
}

/** `a.b.c` answers to itself, and to `a.b.` and `a.` since it may be a path into a value. */
export function dottedLabels(name: string): string[] {
  const loose = looseName(name);
  const labels = [loose];
  for (let dot = loose.indexOf('.'); dot >= 0; dot = loose.indexOf('.', dot + 1)) labels.push(loose.slice(0, dot + 1));
  return labels;
}

/** The labels of a name that is one of the wanted ones, goes into its value, or is a group that holds it. */
export function labelsLeadingTo(wanted: readonly string[]): string[] {
  const labels: string[] = [];
  for (const name of wanted) {
    labels.push(name, `${name}.`);
    for (let group = parentKey(name); group; group = parentKey(group)) labels.push(group);
  }
  return labels;
}

/** What is left of the wanted names inside a group. */
export function wantedInside(wanted: readonly string[], group: string): string[] {
  const start = `${looseName(group)}.`;
  return wanted.filter((name) => name.startsWith(start)).map((name) => name.slice(start.length));
}

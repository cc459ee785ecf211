import { readingLayer, type Layer } from './matching/layer.js';
import { keysOfVariable, pathsOfVariable, variablePrefix } from './matching/outside-names.js';
import { problemAt, type Place } from '../store/problems.js';
import type { PathEntry, MatchedEntries } from './matching/matched-entries.js';
import type { Slot } from '../store/slot.js';
import type { LayerData } from './matching/source.js';
import { typesAt } from './matching/value-paths.js';

export interface Variable {
  readonly name: string;
  readonly value: string;
  readonly place: () => Place;
  readonly source?: string;
}

function readVariables(matched: MatchedEntries, ours: readonly Variable[], start: string): void {
  const found = new Map<Slot, Variable[]>();
  const paths: PathEntry[] = [];
  const { catalog } = matched;
  for (const variable of ours) {
    const { value, place, source } = variable;
    const name = variable.name.slice(start.length);
    const wholes = keysOfVariable(catalog, name).map((key) => ({ slot: catalog.slotAt(key), steps: [] }));
    const meant = wholes.length ? wholes : pathsOfVariable(catalog, name);
    // With no prefix, most variables are someone else's.
    const path = meant.length || start ? matched.pathFor(name, place, meant) : undefined;
    if (!path) continue;
    // `APP_PORT=` is how a shell script says "not set".
    if (!value && !typesAt(path).some((type) => type === 'string' || type === 'array')) continue;
    if (path.steps.length) paths.push({ ...path, value, place, source, untyped: true, patches: 'variable' });
    else found.set(path.slot, [...(found.get(path.slot) ?? []), variable]);
  }
  for (const [slot, [first, ...others]] of found) {
    const { name, value, place, source } = first!;
    const rival = others.find((other) => other.value !== value);
    if (rival) {
      const message = `${slot.spec.key} is given a different value by ${name}`;
      matched.problems.push(problemAt(rival.place(), 'ambiguous', message, { code: 'given-twice' }, slot.spec.key));
    } else matched.entries.push({ slot, value, place, source, untyped: true });
  }
  matched.addPaths(paths);
}

/** Adds the variables that start with `prefix` to a reading. */
export function variablesData(variables: readonly Variable[], prefix: string): LayerData {
  const start = variablePrefix(prefix).toUpperCase();
  const ours = variables.filter(({ name }) => name.toUpperCase().startsWith(start));
  const unprefixed = ({ name }: Variable): string => name.slice(start.length);
  return (matched) => readVariables(matched, matched.scope?.pick(ours, unprefixed) ?? ours, start);
}

/** `APP_EDITOR__FONT_SIZE` and `APP_EDITOR_FONT_SIZE` both set `editor.fontSize`. */
export function envLayer(
  prefix: string,
  options: { readonly env?: Readonly<Record<string, string | undefined>> } = {},
): Layer {
  return readingLayer('env', () => {
    const variables = Object.entries(options.env ?? process.env).flatMap(([name, value]) =>
      value === undefined ? [] : { name, value, place: () => ({ label: name }) },
    );
    return variablesData(variables, prefix);
  });
}

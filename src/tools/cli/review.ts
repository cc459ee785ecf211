// What a fleet's document would set, and how that differs from another's.
import { ENGINE } from '../../store/api/checked-dict.js';
import { equal, type Json } from '../../base/json.js';
import { MountedLayer, readingLayer } from '../../sources/matching/layer.js';
import { pathsSpelled } from '../../sources/matching/value-paths.js';
import type { Declarations } from '../../schema/prototype.js';
import { Engine } from '../../store/engine.js';
import type { Problem } from '../../store/problems.js';
import { documentData, parseKey } from '../../managed/etcd/document.js';
import type { Document } from '../../formats/document.js';
import { walkMembers } from '../../formats/entries.js';
import type { App } from './app.js';
import { withEveryUnknownKey } from './check.js';
import { withoutLiveChoices } from './live-choices.js';

/** Why a value is not shown. An unknown key may be a plugin's secret, or a misspelled one. */
type Hidden = 'secret' | 'unknown';

export interface Review {
  readonly parses: boolean;
  readonly problems: readonly Problem[];
  /** Values that a `choices` function does not offer on this machine. They are among `values`. */
  readonly unoffered: readonly Problem[];
  readonly values: ReadonlyMap<string, { readonly value: Json | undefined; readonly hidden?: Hidden | undefined }>;
}

export interface Change {
  readonly key: string;
  readonly change: 'added' | 'changed' | 'removed';
  readonly from?: Json | undefined;
  readonly to?: Json | undefined;
  readonly hidden?: Hidden;
}

function engineUnder(declarations: Declarations, document: Document, label: string): Engine {
  const engine = new Engine(declarations, false);
  const layer = readingLayer(label, () => (reading) => {
    documentData(document, label)(reading);
    withEveryUnknownKey(reading);
  });
  engine.recompute(new MountedLayer(engine, layer, 'above').fetch(), 'file');
  return engine;
}

/** Reads it as the only layer, since the other layers of this machine are not those of the fleet. */
export function review(app: App, bytes: Buffer, label: string): Review {
  const { document, problem } = parseKey(bytes, label);
  const values = new Map<string, { value: Json | undefined; hidden?: Hidden | undefined }>();
  if (!document) return { parses: !problem, problems: problem ? [problem] : [], unoffered: [], values };
  const { specs, ...rest } = app.declared[ENGINE].catalog.declarations;
  const engine = engineUnder({ specs: specs.map(withoutLiveChoices), ...rest }, document, label);
  for (const [{ spec }, { value }] of engine.levels.at(-1)!.held)
    values.set(spec.key, { value, hidden: spec.holdsSecrets ? 'secret' : undefined });
  walkMembers(engine.catalog, document.root, ({ value }, name, keys) => {
    if (!keys.length && !pathsSpelled(engine.catalog, name).length) values.set(name, { value, hidden: 'unknown' });
    return true;
  });
  // Another layer, or the user, may give what is required.
  const problems = engine.problems.all.filter(({ kind }) => kind !== 'required');
  const here = specs.some((spec) => spec.hasLiveChoices) ? engineUnder({ specs, ...rest }, document, label) : engine;
  const unoffered = here.problems.all.filter(
    ({ key, reason }) =>
      reason?.code === 'choices' && !problems.some((each) => each.key === key && each.kind !== 'unknown-key'),
  );
  return { parses: true, problems, unoffered, values };
}

export function changesBetween(before: Review, after: Review): Change[] {
  return [...new Set([...after.values.keys(), ...before.values.keys()])].flatMap((key): Change | [] => {
    const [from, to] = [before.values.get(key), after.values.get(key)];
    if (from && to && equal(from.value, to.value)) return [];
    const change = from && to ? 'changed' : to ? 'added' : 'removed';
    const { hidden } = (to ?? from)!;
    return hidden ? { key, change, hidden } : { key, change, from: from?.value, to: to?.value };
  });
}

export function changeText({ key, change, from, to, hidden }: Change): string {
  const sign = { added: '+', changed: '~', removed: '-' }[change];
  if (hidden) return `${sign} ${key} (${hidden})`;
  const shown = [from, to].flatMap((value) => (value === undefined ? [] : JSON.stringify(value)));
  return `${sign} ${key} = ${shown.join(' -> ')}`;
}

import type { TypeName } from './description.js';
import { UnknownKeyError } from '../base/errors.js';
import { GROUP_DOC } from './group-doc.js';
import { isPlainObject, isWithin, joinKey } from '../base/json.js';
import { checkDeclarable, declarationError, type AllRules } from './rules.js';
import { isSetting, type Preview, type Schema } from './setting.js';
import { Spec } from './spec.js';
import { nearestKeys } from '../base/suggest.js';
import type { AnyKey, SettingKey, Value } from './types.js';
import type { AnyPrototype } from './key-types.js';

export interface Doc {
  readonly title?: string;
  readonly doc?: string;
  readonly section?: string | readonly string[];
  /** For a group, in the window's sidebar. */
  readonly icon?: string;
}

type Validators<D> = {
  readonly [K in SettingKey<D>]?: (value: Value<D, K>, dict: Preview) => boolean | string;
} & {
  readonly [K in SettingKey<D> as `${K}::choices`]?: readonly Value<D, K>[] | (() => readonly Value<D, K>[]);
} & {
  readonly [K in `${SettingKey<D>}::range`]?: readonly [number, number];
} & {
  readonly [K in `${SettingKey<D>}::type`]?: TypeName | readonly TypeName[] | Schema;
};

export interface Prototype<D> {
  /** The closed set of keys. A plain object is a group; anything else is a setting. */
  readonly defaults?: D;
  /** Rules as a side table: `key`, `key::choices`, `key::range` and `key::type`. */
  readonly validator?: NoInfer<Validators<D>>;
  /** A doc, or a title and a doc, for settings and for groups. */
  readonly docs?: NoInfer<{ readonly [K in AnyKey<D>]?: string | Doc }>;
}

/** Upgrades the plain saved data by one version. It changes `data` in place, or returns the new data. */
export type Migration = (data: Record<string, unknown>) => unknown;

export interface Declarations {
  readonly migrations?: readonly Migration[] | undefined;
  readonly specs: readonly Spec[];
  readonly groups: ReadonlyMap<string, Doc>;
}

type Declared = Map<string, { key: string; value: unknown; rules: AllRules; names: readonly string[] }>;

export function checkKey(key: string, part: unknown): void {
  checkDeclarable(key, part);
  if (key === '$version' || key === '$schema') throw declarationError(key, 'the file uses that name itself');
  const dotted = `.${key}.`;
  if (dotted.includes('..')) throw declarationError(`"${key}"`, 'a key cannot have an empty part');
  if (dotted.includes('.__proto__.')) throw declarationError(key, '__proto__ is not allowed in a key');
}

function collect(
  group: Record<string, unknown>,
  outer: readonly string[],
  settings: Declared,
  groups: Map<string, Doc>,
): void {
  const prefix = outer.join('.');
  for (const name of Object.keys(group)) {
    const [key, names] = [joinKey(prefix, name), [...outer, name]];
    const part = group[name];
    checkKey(key, part);
    if (settings.has(key)) throw declarationError(key, 'it is declared already');
    if (isSetting(part)) settings.set(key, { key, value: part.value, rules: part.rules, names });
    else if (!isPlainObject(part)) settings.set(key, { key, value: part, rules: {}, names });
    else {
      groups.set(key, (part as { [GROUP_DOC]?: Doc })[GROUP_DOC] ?? {});
      collect(part, names, settings, groups);
    }
  }
}

function withTableRule(key: string, rules: AllRules, name: string, rule: unknown): AllRules {
  if (name === 'type' && '~standard' in Object(rule)) name = 'schema';
  const { validate } = rules;
  if (name === 'validate' && validate && typeof rule === 'function') {
    const second = rule as typeof validate;
    const both: typeof validate = (value, dict) => {
      const verdict = validate(value, dict);
      return verdict === true ? second(value, dict) : verdict;
    };
    return { ...rules, validate: both };
  }
  if (name in rules) throw declarationError(key, `${name} is given both in setting() and in the validator table`);
  return { ...rules, [name]: rule };
}

/** Flattens the defaults and their side tables into one Spec for each setting. */
export function readPrototype<D>({
  defaults,
  validator,
  docs,
  migrations,
}: Prototype<D> & Pick<Declarations, 'migrations'>): Declarations {
  const settings: Declared = new Map();
  const groups = new Map<string, Doc>();
  const root = defaults ?? {};
  if (!isPlainObject(root) || isSetting(root)) throw declarationError('defaults', 'it must be a plain object');
  collect(root, [], settings, groups);

  const find = (key: string): { rules: AllRules } => {
    const found = settings.get(key);
    if (!found) throw new UnknownKeyError(key, nearestKeys(key, settings.keys()));
    return found;
  };
  for (const [entry, rule] of Object.entries(validator ?? {})) {
    const [key = '', name = 'validate'] = entry.split('::');
    const declared = find(key);
    declared.rules = withTableRule(key, declared.rules, name, rule);
  }
  for (const [key, given] of Object.entries<string | Doc>((docs ?? {}) as Record<string, string | Doc>)) {
    const doc = typeof given === 'string' ? { doc: given } : given;
    // A name with dots implies its groups.
    const isGroup = groups.has(key) || (!settings.has(key) && [...settings.keys()].some((each) => isWithin(each, key)));
    if (isGroup) groups.set(key, doc);
    else find(key).rules = { ...find(key).rules, ...doc };
  }
  return {
    specs: [...settings.values()].map(({ key, value, rules, names }) => new Spec(key, value, rules, names)),
    groups,
    migrations,
  };
}

/** The same for one group that is declared later. */
export function readGroup(key: string, defaults: unknown, doc: string | Doc = {}): Declarations {
  checkKey(key, defaults);
  if (!isPlainObject(defaults) || isSetting(defaults))
    throw declarationError(key, 'addGroup takes an object of settings. For one setting, use addKey');
  const nested = key.split('.').reduceRight<object>((inner, name) => ({ [name]: inner }), defaults);
  const { specs, groups } = readPrototype<AnyPrototype>({ defaults: nested as AnyPrototype, docs: { [key]: doc } });
  return { specs, groups: new Map([...groups].filter(([group]) => isWithin(group, key))) };
}

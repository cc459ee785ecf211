// Code that is generic in a key or a prototype, which is what a change to a signature breaks first.
import { CheckedDict, ConfigDict, setting, type AnyPrototype, type JsonObject } from 'prefdict';
import type { Description, Key, Patch, Path, Value, Values } from 'prefdict';
import { useSetting, type Setter } from 'prefdict/react';
import type { Replica } from 'prefdict/renderer';
import { expectTypeOf } from 'vitest';

const defaults = { size: 1, editor: { tags: ['a'], open: setting({}) } };
type Defaults = typeof defaults;
const config = new ConfigDict('wrapping', { defaults });

export function copy<K extends Key<Defaults>>(key: K, value: Value<Defaults, K>): Value<Defaults, K> {
  config.set(key, value);
  return config.get(key);
}

export function touch<D extends object, K extends Key<D>>(dict: CheckedDict<D>, key: K, patch: Patch<D>): Values<D> {
  const value: Value<D, K> = dict.get(key);
  dict.set(key, value);
  dict.subscribe(key, (next: Value<D, K>) => next);
  dict.update(patch);
  dict.update(dict.diff());
  dict.reset(key);
  dict.reset([key]);
  dict.check(key, value);
  const pair: [Value<D, K>, Setter<Value<D, K>>] = useSetting(dict, key);
  void pair[1](value);
  return dict.snapshot;
}

export function each<D extends object>(dict: CheckedDict<D>, key: Key<D>, path: Path<D>): Value<D, Key<D>> {
  for (const name of dict.keys()) {
    dict.set(name, dict.get(name));
    dict.inspect(name);
    dict.describe(name);
    dict.reset(name);
  }
  dict.subscribe(path, () => dict.reset(path));
  return dict.get(key);
}

export function anyOf(path: Path<Defaults>, maybe: Path<Defaults> | undefined, text: string): Description {
  config.subscribe(path, () => config.get(path));
  config.reset(maybe);
  config.reset([path, 'size']);
  // @ts-expect-error any text is not a key
  config.get(text);
  // @ts-expect-error nor for reset
  config.reset(text);
  return config.describe('size');
}

// @ts-expect-error nor is any type of text
export const unchecked = <K extends string>(text: K) => config.get(text);

export const listen = <L extends () => void>(listener: L) => config.subscribe(listener, { immediate: true });

export class Logged<D extends object> extends ConfigDict<D> {
  override set<K extends Key<D>>(key: K, value: Value<D, K>): void {
    super.set(key, value);
  }

  override update(change: Patch<D>): void {
    super.update(change);
  }

  override reset(key?: Key<D>): void {
    super.reset(key);
  }
}

export class Fixed extends ConfigDict<Defaults> {
  override set<K extends Key<Defaults>>(key: K, value: Value<Defaults, K>): void {
    super.set(key, value);
  }

  override update(...given: Parameters<ConfigDict<Defaults>['update']>): void {
    super.update(...given);
  }
}

for (const key of config.keys()) config.set(key, config.get(key));
expectTypeOf(config.diff()['editor.open']).toEqualTypeOf<JsonObject | undefined>();
export const logged = (...given: Parameters<typeof config.set>) => config.set(...given);
export const sent = (...given: Parameters<Replica<Defaults>['set']>) => logged(...given);
void sent('size', 2);
export const key: Parameters<typeof config.get>[0] = 'size';

declare const untyped: CheckedDict<AnyPrototype>;
declare const patch: Patch<Defaults>;
declare const json: JsonObject;
untyped.update(json);
untyped.update({ a: { b: 1 } });
config.update(patch);
config.update({});
// @ts-expect-error not a patch
config.update(1);

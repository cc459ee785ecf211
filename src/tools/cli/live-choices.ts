// Choices from a function, such as printers, are those of this machine. They say nothing of the rest of a fleet.
import { ITEM } from '../../schema/collections.js';
import type { AllRules } from '../../schema/rules.js';
import { isSetting, setting } from '../../schema/setting.js';
import { Spec } from '../../schema/spec.js';
import { isPlainObject } from '../../base/json.js';

function openRules({ choices, ...rules }: AllRules): AllRules {
  const items = rules[ITEM];
  return {
    ...rules,
    ...(choices && typeof choices !== 'function' && { choices }),
    ...(items && { [ITEM]: { prototype: openPrototype(items.prototype) } }),
  };
}

function openPrototype(prototype: unknown): unknown {
  if (isSetting(prototype)) return setting(prototype.value, openRules(prototype.rules) as object);
  if (!isPlainObject(prototype)) return prototype;
  return Object.fromEntries(Object.entries(prototype).map(([name, part]) => [name, openPrototype(part)]));
}

/** The same setting with every other rule, its items' and fields' too. */
export function withoutLiveChoices(spec: Spec): Spec {
  return spec.hasLiveChoices ? new Spec(spec.key, spec.default, openRules(spec.rules)) : spec;
}

import type { Catalog } from '../../store/catalog.js';
import type { Description } from '../../schema/description.js';
import { nameInGroup, parentKey, type JsonObject } from '../../base/json.js';
import type { Slot } from '../../store/slot.js';
import type { Spec } from '../../schema/spec.js';
import { allowingRemovals, allowingUnset } from './allowances.js';
import { withPartsAnnotated } from './annotations.js';
import { constraintsOf } from './constraints.js';

function valueSchema(spec: Spec, description: Description): JsonObject {
  const schema = withPartsAnnotated(allowingUnset(constraintsOf(spec), description), description);
  return description.merge ? allowingRemovals(schema) : schema;
}

function settingSchema({ spec }: Slot, wasGroup: boolean): JsonObject {
  const description = spec.describe(spec.default);
  const { choices, title, doc, secret, readonly } = description;
  const about = { title, ...(doc && { description: doc }) };
  const constraints = secret ? constraintsOf(spec) : valueSchema(spec, description);
  return {
    ...about,
    ...(wasGroup ? { anyOf: [constraints, { type: 'object' }] } : constraints),
    // Choices that cannot be enforced are still offered. Those from a function hold only for now.
    ...(choices && (!('enum' in constraints) || typeof spec.rules.choices === 'function') && { examples: choices }),
    ...(readonly && { readOnly: true }),
    ...(!secret && spec.default !== undefined && { default: spec.default }),
  };
}

function groupsOf(key: string): string[] {
  const group = parentKey(key);
  return group ? [group, ...groupsOf(group)] : [];
}

/** The JSON Schema of a settings file. Unknown keys are allowed, since they may belong to another version. */
export function fileSchema(catalog: Catalog, mayHold: (key: string) => boolean = () => true): JsonObject {
  const groups = new Map<string, Record<string, JsonObject>>([['', {}]]);
  const aliases = [...catalog.slots.values()].flatMap(({ spec }) => spec.rules.aliases ?? []);
  const put = (key: string, schema: JsonObject): void => {
    const group = parentKey(key);
    if (!groups.has(group)) {
      const properties = {};
      const { title, doc } = catalog.describeGroup(group);
      groups.set(group, properties);
      // A group's name may have been a setting's, whose value is still read.
      const type: JsonObject = aliases.includes(group) ? {} : { type: 'object' };
      put(group, { title, ...(doc && { description: doc }), ...type, properties });
    }
    groups.get(group)![nameInGroup(key)] = schema;
  };
  const formerGroups = new Set(aliases.flatMap(groupsOf));
  for (const [key, slot] of catalog.slots) {
    if (slot.spec.rules.transient || !mayHold(key)) continue;
    const [schema, name] = [settingSchema(slot, formerGroups.has(key)), slot.spec.names.at(-1)!];
    put(key, schema);
    // A key that is declared with dots is saved with them.
    groups.get(slot.spec.names.slice(0, -1).join('.'))![name] = schema;
  }
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    type: 'object',
    // VS Code reads these two, and then stops flagging what the file is allowed to hold.
    allowComments: true,
    allowTrailingCommas: true,
    properties: groups.get('')!,
  };
}

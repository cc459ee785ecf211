// Decides what each schema becomes: a group, a list, a map or one setting.
import { listOf, mapOf } from '../../../schema/collections.js';
import { GROUP_DOC } from '../../../schema/group-doc.js';
import { setting } from '../../../schema/setting.js';
import type { AnyPrototype } from '../../../schema/types.js';
import { SettingsError } from '../../../base/errors.js';
import { isJsonObject, isPlainObject, partAt, type Json, type JsonObject } from '../../../base/json.js';
import { issuesIn } from './checking.js';
import { withDefaults } from './defaults.js';
import { annotation, fieldNames, isSchema, nodesAt, SchemaReader, together, type Node } from './reading.js';
import { demand, docsOf, keywordsOf, rulesFor } from './rules.js';
import { copyAsWritten, writtenNames } from './written.js';

export interface FromJsonSchemaOptions {
  /** electron-store's `defaults`. They win over the schema's, and may add keys. */
  readonly defaults?: object | undefined;
  /** Keywords to go without where they cannot be enforced. */
  readonly ignore?: readonly string[] | undefined;
}

/** Where a schema stands. */
interface Position {
  /** The defaults that the objects around it give it, strongest first. */
  readonly given: readonly Json[];
  readonly isRequired: boolean;
  /** It is part of a list or a map. */
  readonly isInside: boolean;
  readonly parents: readonly Node[];
}

const isClosed = (node: Node | undefined): boolean => node?.demands.enum?.length === 0;
const isOpen = (node: Node | undefined): boolean => !node || !Object.keys(node.demands).length;

/** The keywords of an object that a group cannot enforce. A group has no keys but those declared. */
function beyondGroup(node: Node): string[] {
  const { type, additionalProperties: others } = node.demands;
  return keywordsOf(node).filter((name) => {
    if (name === 'type') return type!.join() !== 'object';
    if (name === 'additionalProperties') return !isClosed(others) && !isOpen(others);
    return name !== 'properties' && name !== 'required';
  });
}

function defaultsOf(nodes: readonly Node[], { given }: Position): Json[] {
  const own = annotation(nodes, 'default');
  return own === undefined ? [...given] : [...given, own];
}

const requiredOf = (nodes: readonly Node[]): string[] => nodes.flatMap(({ demands }) => demands.required ?? []);

function isGroup(nodes: readonly Node[], position: Position): boolean {
  const defaults = defaultsOf(nodes, position);
  const names = fieldNames(nodes);
  if (nodes.some((node) => beyondGroup(node).length) || !defaults.every(isJsonObject)) return false;
  if (!names.length) {
    // Like a plain object among `defaults`. Names with dots, such as those of hosts or files, are data and not keys.
    const given = defaults.flatMap(writtenNames);
    return !nodes.length && given.length > 0 && given.every((name) => /^[^.]+$/.test(name));
  }
  if (defaults.length) return true;
  // A group is always there, so it cannot stand for an object that may be absent and otherwise needs its fields.
  const hasDefault = (name: string): boolean => annotation(nodesAt(nodes, name), 'default') !== undefined;
  return !position.isInside && (position.isRequired || requiredOf(nodes).every(hasDefault));
}

/** Most schemas only leave out `additionalProperties`. One that says `true` means to keep other names. */
const invitesOthers = (nodes: readonly Node[]): boolean => annotation(nodes, 'additionalProperties') === true;

/** What a group would hold at first, if the schema allows that. */
function defaultOfFields(nodes: readonly Node[]): Json | undefined {
  const filled = withDefaults(nodes, {});
  return issuesIn(nodes, filled).length ? undefined : filled;
}

function groupFor(nodes: readonly Node[], position: Position): AnyPrototype {
  const defaults = defaultsOf(nodes, position).filter(isJsonObject);
  const required = requiredOf(nodes);
  const names = new Set([...fieldNames(nodes), ...defaults.flatMap(writtenNames), ...required]);
  const members = Array.from(names, (name) => {
    const given = defaults.map((each) => partAt(each, name)).filter((each) => each !== undefined);
    const inner = { ...position, given, isRequired: required.includes(name), parents: [...position.parents, ...nodes] };
    return [name, partFor(nodesAt(nodes, name), inner)] as const;
  });
  return { ...Object.fromEntries(members), [GROUP_DOC]: docsOf(nodes) };
}

function itemFor(nodes: readonly Node[], parents: readonly Node[]): unknown {
  // An item is there, or else nothing is checked. So its fields may be required.
  const position = { given: [], isRequired: false, isInside: true, parents };
  const mayBeGroup = !isRecurring(nodes, parents) && isGroup(nodes, { ...position, given: [{}] });
  return mayBeGroup && !invitesOthers(nodes) ? groupFor(nodes, position) : partFor(nodes, position);
}

/** A prototype must end, so a schema that leads back to itself is checked as one value. */
function isRecurring(nodes: readonly Node[], parents: readonly Node[]): boolean {
  return nodes.some((node) => parents.includes(node) && keywordsOf(node).some((name) => /items|roperties/.test(name)));
}

function partFor(nodes: readonly Node[], position: Position): unknown {
  const { isInside, isRequired } = position;
  // How `toJsonSchema` writes a secret.
  if (!isInside && requiredOf(nodes).join() === '$secret') return setting('', { ...docsOf(nodes), secret: true });
  const mayNest = !isRecurring(nodes, position.parents);
  const mayBeGroup = mayNest && isGroup(nodes, position);
  if (mayBeGroup && !invitesOthers(nodes)) return groupFor(nodes, position);

  const [value = mayBeGroup ? defaultOfFields(nodes) : undefined] = defaultsOf(nodes, position);
  const standing = {
    ...(isRequired && value === undefined && { required: true }),
    ...(!isInside && annotation(nodes, 'readOnly') === true && { readonly: true }),
  };
  const parents = [...position.parents, ...nodes];
  const type = mayNest && demand(nodes, 'type')?.join();
  if (type === 'array' && demand(nodes, 'items') && !demand(nodes, 'prefixItems')) {
    const rules: object = { ...rulesFor(nodes, ['items']), ...standing, default: value };
    return listOf(itemFor(nodesAt(nodes, 0), parents), rules);
  }
  const others = nodes.flatMap(({ demands }) => demands.additionalProperties ?? []);
  const hasNames = fieldNames(nodes).length > 0 || demand(nodes, 'patternProperties');
  if (type === 'object' && others.length && !others.some(isClosed) && !hasNames) {
    const rules: object = { ...rulesFor(nodes, ['additionalProperties', 'properties']), ...standing, default: value };
    return mapOf(itemFor(together(others), parents), rules);
  }
  const rules: object = { ...rulesFor(nodes), ...standing };
  return setting(value, rules);
}

/** In electron-store's map every value is a schema, even under a name like `type` or `properties`. */
function asObjectSchema(given: JsonObject): JsonObject {
  const { properties } = given;
  const hasProperties = isJsonObject(properties) && Object.values(properties).every(isSchema);
  const hasKeyword = ['type', '$schema', '$ref', 'allOf'].some((name) => name in given && !isSchema(given[name]));
  return hasProperties || hasKeyword ? given : { properties: given };
}

/**
 * A prototype from a JSON Schema, or from electron-store's map of properties. Throws if the schema has keywords that
 * cannot be enforced, and names each with its place.
 */
export function fromJsonSchema(schema: object, options: FromJsonSchemaOptions = {}): AnyPrototype {
  const { defaults = {}, ignore = [] } = options;
  if (!isPlainObject(schema) || !isPlainObject(defaults))
    throw new SettingsError('declaration', 'fromJsonSchema needs the schema, and any defaults, as plain objects');
  const reader = new SchemaReader(asObjectSchema(copyAsWritten('schema', schema) as JsonObject));
  const nodes = together([reader.read()]);
  const atTop = nodes.flatMap((node) => beyondGroup(node).map((keyword) => ({ keyword, place: node.place })));
  const unenforced = [...reader.unenforced, ...atTop].filter(({ keyword }) => !ignore.includes(keyword));
  if (unenforced.length) {
    const places = unenforced.map(({ keyword, place }) => `${keyword} at ${place}`).join(', ');
    const keywords = JSON.stringify([...new Set(unenforced.map(({ keyword }) => keyword))]);
    throw new SettingsError('declaration', `Cannot enforce ${places}. To go without, pass { ignore: ${keywords} }`);
  }
  const given = [copyAsWritten('defaults', defaults)];
  return groupFor(nodes, { given, isRequired: true, isInside: false, parents: [] });
}

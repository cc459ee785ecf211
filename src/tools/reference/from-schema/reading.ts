// Reads a JSON Schema of any draft into one spelling, and notes each keyword that it has to leave out.
import { isTypeName, type TypeName } from '../../../schema/description.js';
import { isJsonObject, isList, partAt, type Json, type JsonObject } from '../../../base/json.js';
import { FORMATS, regExpOf } from './formats.js';

const LIMITS = [
  ...['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
  ...['minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties', 'maxProperties'],
] as const;

/** The keywords that a setting's own rules enforce in full, if no two schemas have the same one. */
export const PLAIN_KEYWORDS = ['type', 'enum', 'minimum', 'maximum', 'uniqueItems'];

/** What a schema demands. References make these a graph, which may have cycles. */
export interface Demands extends Partial<Record<(typeof LIMITS)[number], number>> {
  type?: readonly TypeName[];
  enum?: readonly Json[];
  pattern?: RegExp;
  format?: string;
  prefixItems?: Node[];
  items?: Node;
  uniqueItems?: true;
  properties?: Map<string, Node>;
  patternProperties?: [RegExp, Node][];
  additionalProperties?: Node;
  propertyNames?: Node;
  required?: readonly string[];
  /** A `$ref` is among them. */
  allOf?: Node[];
  anyOf?: Node[];
  oneOf?: Node[];
}

export interface Node {
  /** As a JSON pointer. */
  readonly place: string;
  /** For its annotations. */
  readonly written: JsonObject;
  readonly demands: Demands;
}

export interface Unenforced {
  readonly keyword: string;
  readonly place: string;
}

/** They refuse nothing. The last are those of VS Code, and of form generators. */
const ANNOTATION =
  /^(?:x-.*|\$(?:schema|id|comment|defs|anchor|vocabulary)|id|definitions|title|description|default|examples?|deprecated|readOnly|writeOnly|content(?:Encoding|MediaType|Schema)|allow(?:Comments|TrailingCommas)|markdownDescription|deprecationMessage|enum(?:Names|Descriptions|ItemLabels))$/;

export const isSchema = (value: Json | undefined): boolean => typeof value === 'boolean' || isJsonObject(value);

const escaped = (step: string): string => step.replaceAll('~', '~0').replaceAll('/', '~1');
export const unescaped = (step: string): string => step.replaceAll('~1', '/').replaceAll('~0', '~');

export class SchemaReader {
  readonly unenforced: Unenforced[] = [];
  private readonly root: JsonObject;
  private readonly nodes = new Map<string, Node>();

  constructor(root: JsonObject) {
    this.root = root;
  }

  read(schema: Json = this.root, place = '#'): Node {
    const known = this.nodes.get(place);
    if (known) return known;
    const written = isJsonObject(schema) ? schema : {};
    const node: Node = { place, written, demands: schema === false ? { enum: [] } : {} };
    this.nodes.set(place, node);
    for (const [keyword, rule] of Object.entries(written)) {
      const demands = ANNOTATION.test(keyword) ? {} : this.demandsOf(keyword, rule, node);
      if (!demands) this.unenforced.push({ keyword, place });
      const allOf = [...(node.demands.allOf ?? []), ...(demands?.allOf ?? [])];
      Object.assign(node.demands, demands, allOf.length > 0 && { allOf });
    }
    return node;
  }

  /** Undefined for a keyword that is unknown, beyond us, or malformed. */
  private demandsOf(keyword: string, rule: Json, { place, written }: Node): Demands | undefined {
    const inner = (schema: Json, ...steps: string[]): Node =>
      this.read(schema, [place, keyword, ...steps.map(escaped)].join('/'));
    const one = (): Node | undefined => (isSchema(rule) ? inner(rule) : undefined);
    const list = (): Node[] | undefined =>
      isList(rule) && rule.every(isSchema) ? rule.map((each, index) => inner(each, String(index))) : undefined;
    const named = (): [string, Node][] | undefined =>
      isJsonObject(rule) && Object.values(rule).every(isSchema)
        ? Object.entries(rule).map(([name, each]) => [name, inner(each, name)])
        : undefined;
    const as = <K extends keyof Demands>(name: K, value: Demands[K] | undefined): Demands | undefined =>
      value === undefined ? undefined : { [name]: value };

    switch (keyword) {
      case 'type': {
        const types = [rule, written.nullable === true ? 'null' : []].flat();
        return types.every(isTypeName) ? { type: [...new Set(types)] } : undefined;
      }
      case 'nullable':
        return {};
      case 'enum':
        return isList(rule) ? { enum: rule } : undefined;
      case 'const':
        return 'enum' in written ? { allOf: [inner({ enum: [rule] })] } : { enum: [rule] };
      case 'pattern':
        return as(keyword, regExpOf(rule));
      case 'format':
        return FORMATS.has(rule) ? { format: rule as string } : undefined;
      case 'uniqueItems':
        return typeof rule === 'boolean' ? { ...(rule && { uniqueItems: true }) } : undefined;
      case 'required':
        return isList(rule) && rule.every((name) => typeof name === 'string') ? { required: rule } : undefined;
      case 'items':
        return isList(rule) ? as('prefixItems', list()) : as(keyword, one());
      case 'additionalItems':
        return isList(written.items) ? as('items', one()) : {};
      case 'additionalProperties':
      case 'propertyNames':
        return rule === true ? {} : as(keyword, one());
      case 'prefixItems':
      case 'allOf':
      case 'anyOf':
      case 'oneOf':
        return as(keyword, list());
      case 'properties': {
        const properties = named();
        return properties && { properties: new Map(properties) };
      }
      case 'patternProperties': {
        const pairs = named()?.map(([pattern, node]) => [regExpOf(pattern), node] as const);
        // The validator reads these as Unicode only.
        return pairs?.every(([pattern]) => pattern?.unicode)
          ? { patternProperties: pairs as [RegExp, Node][] }
          : undefined;
      }
      case '$ref': {
        const target = typeof rule === 'string' ? this.follow(rule) : undefined;
        return target && { allOf: [target] };
      }
      default:
        return limitOf(keyword, rule, written);
    }
  }

  /** Only a pointer into this same schema leads anywhere. */
  private follow(reference: string): Node | undefined {
    const [address, pointer = ''] = reference.split('#');
    const id = this.root.$id ?? this.root.id;
    if ((address && (typeof id !== 'string' || address !== id.split('#')[0])) || /^[^/]/.test(pointer))
      return undefined;
    let steps: string[];
    try {
      steps = decodeURIComponent(pointer).split('/').slice(1);
    } catch {
      return undefined;
    }
    const target = steps.map(unescaped).reduce<Json | undefined>(partAt, this.root);
    return isSchema(target) ? this.read(target, ['#', ...steps].join('/')) : undefined;
  }
}

function limitOf(keyword: string, rule: Json, written: JsonObject): Demands | undefined {
  if (!(LIMITS as readonly string[]).includes(keyword)) return undefined;
  // In draft 4 it is a flag on the inclusive limit.
  if (typeof rule === 'boolean' && keyword.startsWith('exclusive')) {
    const limit = written[keyword.slice('exclusive'.length).toLowerCase()];
    return rule && typeof limit === 'number' ? { [keyword]: limit } : {};
  }
  return typeof rule === 'number' && (keyword !== 'multipleOf' || rule > 0) ? { [keyword]: rule } : undefined;
}

/** The schemas that a value must meet all of: these, and those that they refer to or list in `allOf`. */
export function together(nodes: readonly Node[]): Node[] {
  const all = new Set(nodes);
  for (const node of all) for (const each of node.demands.allOf ?? []) all.add(each);
  return [...all];
}

/** The first of the schemas' annotations of this name. */
export function annotation(nodes: readonly Node[], name: string): Json | undefined {
  return nodes.find(({ written }) => Object.hasOwn(written, name))?.written[name];
}

/** The schemas for one item of a list, or one entry of an object. */
export function nodesAt(nodes: readonly Node[], step: string | number): Node[] {
  const inside = nodes.flatMap(({ demands }) => {
    if (typeof step === 'number') return demands.prefixItems?.[step] ?? demands.items ?? [];
    const matching = (demands.patternProperties ?? []).flatMap(([pattern, node]) => (pattern.test(step) ? node : []));
    const named = [demands.properties?.get(step) ?? [], matching].flat();
    return named.length ? named : (demands.additionalProperties ?? []);
  });
  return together(inside);
}

export function fieldNames(nodes: readonly Node[]): string[] {
  return [...new Set(nodes.flatMap(({ demands }) => [...(demands.properties?.keys() ?? [])]))];
}

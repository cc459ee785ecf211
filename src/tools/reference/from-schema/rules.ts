// The rules of one setting or part. What its own rules can say, they do: a window checks those without asking main.
import { unmetShape, type TypeName } from '../../../schema/description.js';
import { declaredShape, type AllRules } from '../../../schema/rules.js';
import type { Schema } from '../../../schema/setting.js';
import { BOUNDS, MAX_SCHEMA_DEPTH } from '../../../schema/standard-schema.js';
import { isList, type Json, type JsonObject } from '../../../base/json.js';
import { issuesIn } from './checking.js';
import { withDefaults } from './defaults.js';
import { annotation, fieldNames, nodesAt, PLAIN_KEYWORDS, together, type Demands, type Node } from './reading.js';

export function demand<K extends keyof Demands>(nodes: readonly Node[], name: K): Demands[K] | undefined {
  return nodes.find(({ demands }) => name in demands)?.demands[name];
}

export function keywordsOf({ demands }: Node): string[] {
  return Object.keys(demands).filter((name) => name !== 'allOf');
}

export function docsOf(nodes: readonly Node[]): { title?: string; doc?: string } {
  const title = annotation(nodes, 'title');
  const doc = annotation(nodes, 'description') ?? annotation(nodes, 'markdownDescription');
  return { ...(typeof title === 'string' && { title }), ...(typeof doc === 'string' && { doc }) };
}

function optionsOf(nodes: readonly Node[]): Node[][] {
  return (demand(nodes, 'anyOf') ?? demand(nodes, 'oneOf') ?? []).map((option) => together([option]));
}

const isNull = (nodes: readonly Node[]): boolean => demand(nodes, 'type')?.join() === 'null';

/** From `enum`, or from options that are all constants, whose titles are then the labels. */
function choicesOf(nodes: readonly Node[]): Pick<AllRules, 'choices' | 'labels'> {
  const listed = demand(nodes, 'enum');
  const names = annotation(nodes, 'enumNames') ?? annotation(nodes, 'enumItemLabels');
  const options = listed
    ? listed.map((choice, index) => ({ values: [choice], label: isList(names) ? names[index] : undefined }))
    : optionsOf(nodes).map((each) => ({
        values: isNull(each) ? [null] : demand(each, 'enum'),
        label: docsOf(each).title,
      }));
  if (!options.length || options.some(({ values }) => !values)) return {};
  const labels = options.flatMap(({ values, label }) => {
    const [value, rival] = values!;
    if (typeof label !== 'string' || value === undefined || rival !== undefined) return [];
    return [[typeof value === 'string' ? value : JSON.stringify(value), label] as const];
  });
  const choices = options.flatMap(({ values }) => values!);
  return { choices, ...(labels.length > 0 && { labels: Object.fromEntries(labels) }) };
}

function rangeOf(nodes: readonly Node[], isWhole: boolean): readonly [number, number] {
  const all = (name: 'minimum' | 'maximum' | 'exclusiveMinimum' | 'exclusiveMaximum'): number[] =>
    nodes.flatMap(({ demands }) => demands[name] ?? []);
  return [
    Math.max(...all('minimum'), ...all('exclusiveMinimum').map((min) => (isWhole ? Math.floor(min) + 1 : min))),
    Math.min(...all('maximum'), ...all('exclusiveMaximum').map((max) => (isWhole ? Math.ceil(max) - 1 : max))),
  ];
}

const isMultiple = (value: number, multipleOf: number): boolean =>
  !issuesIn([{ place: '', written: {}, demands: { multipleOf } }], value).length;

/** Rules that follow from the schema, and so refuse nothing that it allows. */
function plainRules(nodes: readonly Node[]): AllRules {
  // "This or null" gets the control of "this".
  const options = optionsOf(nodes);
  const [other, rival] = options.filter((each) => !isNull(each));
  const isNullable = options.length === 2 && other && !rival && !demand(nodes, 'type');
  const told = isNullable ? [...nodes, ...other] : nodes;
  const named: readonly TypeName[] = demand(told, 'type') ?? [];
  const integer = named.includes('integer') && !named.includes('number');
  const types = new Set(named.map((type) => (type === 'integer' ? 'number' : type)));
  if (isNullable && types.size) types.add('null');
  const range = rangeOf(told, integer);
  const step = demand(told, 'multipleOf');
  return {
    ...(types.size > 0 && { type: types.size > 1 ? [...types] : [...types][0]! }),
    ...(integer && { integer }),
    ...(range.some(Number.isFinite) && range[0] <= range[1] && { range }),
    // A control counts its steps from the lowest value.
    ...(step && (range[0] === -Infinity || isMultiple(range[0], step)) && { step }),
    ...(demand(told, 'uniqueItems') && { unique: true }),
    ...choicesOf(nodes),
  };
}

/** The schema as the window and the reference read one. It may allow more than is enforced. */
function outline(nodes: readonly Node[], parents: readonly Node[] = []): JsonObject {
  if (parents.length > MAX_SCHEMA_DEPTH || nodes.some((node) => parents.includes(node))) return {};
  const inner = (each: readonly Node[]): JsonObject => outline(each, [...parents, nodes.at(-1)!]);
  const told = [...BOUNDS, 'enum', 'required'].flatMap((name) => {
    const rule = demand(nodes, name as 'minimum');
    return rule === undefined ? [] : [[name, rule] as const];
  });
  const [type, pattern, others] = [
    demand(nodes, 'type'),
    demand(nodes, 'pattern'),
    demand(nodes, 'additionalProperties'),
  ];
  const [names, options, byDefault] = [fieldNames(nodes), optionsOf(nodes), annotation(nodes, 'default')];
  const { doc } = docsOf(nodes);
  const isMap = others && others.demands.enum?.length !== 0 && !demand(nodes, 'patternProperties');
  return {
    ...Object.fromEntries(told),
    ...(type && { type: type.length > 1 ? type : type[0]! }),
    ...(pattern && { pattern: pattern.source }),
    ...(doc && { description: doc }),
    ...(byDefault !== undefined && { default: byDefault }),
    ...(options.length > 0 && { anyOf: options.map(inner) }),
    ...(demand(nodes, 'items') && !demand(nodes, 'prefixItems') && { items: inner(nodesAt(nodes, 0)) }),
    ...(names.length > 0 && {
      properties: Object.fromEntries(names.map((name) => [name, inner(nodesAt(nodes, name))])),
    }),
    ...(isMap && { additionalProperties: inner(together([others])) }),
  };
}

function standardSchema(nodes: readonly Node[], rules: AllRules): Schema {
  const shape = declaredShape('', null, rules);
  const standard = {
    version: 1,
    vendor: 'prefdict',
    validate(given: unknown) {
      // These words make the setting say, in its own, which of its plain rules is not met.
      if (unmetShape(shape, given as Json)) return { issues: [{ message: 'Invalid input' }] };
      const value = withDefaults(nodes, given as Json);
      const issues = issuesIn(nodes, value);
      return issues.length ? { issues } : { value };
    },
    jsonSchema: { input: () => outline(nodes) },
  };
  return { '~standard': standard };
}

/** `elsewhere` are the keywords that an item prototype enforces. */
export function rulesFor(nodes: readonly Node[], elsewhere: readonly string[] = []): AllRules {
  const rules = plainRules(nodes);
  const keywords = nodes.flatMap(keywordsOf).filter((name) => !elsewhere.includes(name));
  const isImpossible = demand(nodes, 'enum')?.length === 0 || (!rules.range && keywords.includes('minimum'));
  const isPlain = keywords.every((name, index) => PLAIN_KEYWORDS.includes(name) && keywords.indexOf(name) === index);
  return { ...docsOf(nodes), ...rules, ...((isImpossible || !isPlain) && { schema: standardSchema(nodes, rules) }) };
}

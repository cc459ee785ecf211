import { toStandardJsonSchema as offering } from '@valibot/to-json-schema';
import Ajv from 'ajv';
import { type } from 'arktype';
import fc from 'fast-check';
import { CheckedDict, setting } from 'prefdict';
import { argvLayer, envLayer } from 'prefdict/layers';
import { toHelp, toJsonSchema } from 'prefdict/reference';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import * as z3 from 'zod/v3';
import { open, temporaryFile } from './support/index.js';

const one = (value, rules) => new CheckedDict({ defaults: { k: setting(value, rules) } });
const converting = (input, validate = (value) => ({ value })) => ({ '~standard': { validate, jsonSchema: { input } } });

/** Strict about keywords and formats. The schema goes through its text, as it does for an editor. */
function validatorFor(source) {
  const ajv = new Ajv({ keywords: ['allowComments', 'allowTrailingCommas'], strictTypes: false });
  return ajv.compile(JSON.parse(JSON.stringify(toJsonSchema(source))));
}

describe.each([
  ['zod 3', [z3.number(), z3.boolean(), z3.string(), z3.array(z3.number())]],
  ['valibot', [v.number(), v.boolean(), v.string(), v.array(v.number())]],
  ['valibot with its converter', [v.number(), v.boolean(), v.string(), v.array(v.number())].map(offering)],
  ['arktype', [type('number'), type('boolean'), type('string'), type('number[]')]],
])('a schema from %s', (_, [number, boolean, string, list]) => {
  const defaults = {
    n: setting(1, { schema: number, unit: 's' }),
    b: setting(false, { schema: boolean }),
    s: setting('', { schema: string }),
    l: setting([1], { schema: list }),
  };
  const meant = { n: 120, b: true, s: '1.10', l: [2, 3] };

  it('gives the type that picks a control', () => {
    const dict = new CheckedDict({ defaults });
    expect([...dict.keys()].map((key) => dict.describe(key).type)).toEqual(['number', 'boolean', 'string', 'array']);
  });

  it('has text converted from files, variables and the flags that the help gives', () => {
    const file = temporaryFile('n: 2 min\nb: "yes"\ns: 1.10\nl: ["2", 3]\n', 's.yaml');
    expect(open(file, { defaults }).snapshot).toEqual(meant);
    const env = { A_N: '2 min', A_B: 'yes', A_S: '1.10', A_L: '2,3' };
    expect(open(temporaryFile(), { defaults, above: [envLayer('A', { env })] }).snapshot).toEqual(meant);
    const flags = toHelp(defaults).includes('--no-b') ? ['--b'] : ['--b', 'yes'];
    expect(open(temporaryFile(), { defaults, above: [argvLayer(flags)] }).get('b')).toBe(true);
  });
});

it.each([
  [1, type('1 <= number.integer <= 9'), { type: 'number', integer: true, range: [1, 9] }],
  ['a', type("'a' | 'b' | null"), { choices: ['a', 'b', null] }],
  ['a', offering(v.picklist(['a', 'b'])), { type: 'string', choices: ['a', 'b'] }],
  [null, offering(v.nullable(v.number())), { type: ['number', 'null'] }],
  [1, offering(v.pipe(v.number(), v.check(Boolean))), { type: 'number' }],
  [1, converting(() => Promise.reject(new Error('late'))), { type: 'number' }],
  [1, converting(() => ({ $ref: '#/$defs/n', $defs: { n: { type: 'number', minimum: 0 } } })), { range: [0, null] }],
])('describes a setting by its converter, or by its default when that fails, %#', (value, schema, description) => {
  expect(one(value, { schema }).describe('k')).toMatchObject(description);
});

describe("the default's shape", () => {
  const schema = z3.union([z3.string(), z3.number(), z3.boolean(), z3.array(z3.string().or(z3.number()))]);

  it.each([
    [1, '"5"', '5'],
    [1, '"1,5"', '1,5'],
    [true, '"no"', 'no'],
    ['a', '1.10', 1.1],
    [[1], '["2"]', ['2']],
  ])('of %j leaves %s as the schema takes it, and is no constraint', (value, text, read) => {
    const defaults = { k: setting(value, { schema }) };
    const config = open(temporaryFile(`k: ${text}\n`, 's.yaml'), { defaults });
    expect([config.get('k'), config.problems]).toEqual([read, []]);
    expect(toJsonSchema(defaults).properties.k).toEqual({ title: 'K', default: value });
  });
});

it('splits text for an empty list, but leaves its control open to items of any type', () => {
  const defaults = { k: setting([], { schema: z3.array(z3.string()) }) };
  const config = open(temporaryFile(), { defaults, above: [envLayer('A', { env: { A_K: 'a,b' } })] });
  expect([config.get('k'), config.describe('k').type]).toEqual([['a', 'b'], undefined]);
});

it.each([type("boolean | 'auto'"), z3.boolean().or(z3.literal('auto'))])(
  'lets a flag that may be a boolean take its keyword, %#',
  (schema) => {
    const defaults = { k: setting(false, { schema }) };
    expect(open(temporaryFile(), { defaults, above: [argvLayer(['--k', 'auto'])] }).get('k')).toBe('auto');
  },
);

it('reads a variable as a number where the only text allowed is a keyword', () => {
  const defaults = { k: setting('auto', { schema: type("'auto' | number") }) };
  expect(open(temporaryFile(), { defaults, above: [envLayer('A', { env: { A_K: '5' } })] }).get('k')).toBe(5);
});

describe('a generated schema', () => {
  const tree = v.object({ a: v.optional(v.array(v.lazy(() => tree))) });
  const spare = v.fallback(v.number(), 1);
  const foreign = {
    ...{ $id: 'same', $schema: 'https://json-schema.org/draft/2020-12/schema', format: 'odd', 'x-own': 1 },
    ...{ prefixItems: [{ type: 'string' }], items: { type: 'number' }, exclusiveMinimum: true, pattern: '(' },
  };
  const withRules = [
    [5, { range: [0, 9], adapt: (n) => Math.min(n, 9) }],
    ['a', { choices: ['a', 'b'], adapt: (text) => String(text).trim() }],
    ['a', { choices: ['a', 'a', 'b'] }],
    [1, { type: ['number', 'integer'], integer: true }],
    ['a', { choices: ['a'], schema: z.string().trim() }],
    [1, { range: [0, 2], schema: z3.number().transform(Math.abs) }],
  ];
  const withSchemas = [
    [7, z.coerce.number().min(5)],
    ['a', z.enum(['a']).catch('a').nullable()],
    ['a', z.string().trim().max(1)],
    ['a', z.string().toLowerCase().regex(/^a+$/)],
    ['a-', z.string().regex(new RegExp('^a\\-'))],
    ['ab', z.string().regex(/^..$/)],
    [1, z.number().max(Infinity)],
    [1, z.literal([1, 2n])],
    [[], z.array(z.number().catch(0))],
    [{ a: 1 }, z.object({ a: z.coerce.string(), b: z.number().default(1) })],
    [{}, z.looseRecord(z.string().regex(/^a/), z.number())],
    [1, z3.coerce.number()],
    [1, v.union([v.number(), v.string()])],
    ...[
      [1, spare],
      [[], v.array(v.object({ a: spare, b: v.string() }))],
      [null, v.nullable(v.object({ a: spare }))],
      [{}, v.record(v.string(), spare)],
      [{}, tree],
      ['ab', v.pipe(v.string(), v.minLength(2))],
      ['a@b.co', v.pipe(v.string(), v.email())],
      [['a'], v.tuple([v.string()])],
    ].map(([value, schema]) => [value, offering(schema)]),
    [{}, type({ a: 'number = 1', 'b?': 'string' })],
    [{}, type.scope({ n: { 'a?': 'n[]' } }).export().n],
    ['ab', type('string >= 2')],
    ['a', type("'a' | number")],
    ['https://a.example', type('string.url')],
    [['a', 1], type(['string', 'number'])],
    [1, converting(() => foreign)],
    [2, converting(() => foreign)],
  ];
  const cases = [...withRules, ...withSchemas.map(([value, schema]) => [value, { schema }])];

  it('loads in ajv, and never refuses what the store accepts', () => {
    const defaults = Object.fromEntries(cases.map(([value, rules], index) => [`k${index}`, setting(value, rules)]));
    const dict = new CheckedDict({ defaults });
    const validate = validatorFor(dict);
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom(null, true, 0, 1, -1, 0.5, 99, '', '7', 'a', ' a', 'A', 'a-', 'ab', '😀', 'a@b.co'),
        fc.array(tie('value'), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom('a', 'b', 'c'), tie('value'), { noNullPrototype: true }),
      ),
    }));
    const isFair = (given) => {
      const accepted = [...dict.keys()].filter((key) => dict.check(key, given) === undefined);
      expect(accepted.filter((key) => !validate({ [key]: given }))).toEqual([]);
    };
    fc.assert(fc.property(value, isFair), { seed: 1, numRuns: 500 });
  });

  it.each([
    [1, { schema: type('1 <= number <= 9') }, 10],
    [[], { schema: type({ a: 'string' }).array() }, [{ a: 1 }]],
    [[], { schema: offering(v.array(v.object({ a: spare, b: v.string() }))) }, [{ a: 1 }]],
    [{}, { schema: offering(v.record(v.string(), v.number())) }, { a: '' }],
    ['a', { schema: z.string().regex(/^a+$/).trim() }, 'b'],
    [1, { schema: z.number(), range: [0, 2] }, 3],
  ])('still refuses what the rules surely do, %#', (value, rules, bad) => {
    expect(validatorFor(one(value, rules))({ k: bad })).toBe(false);
  });

  it('offers the choices that it cannot enforce', () => {
    const { k } = toJsonSchema(one('a', { choices: ['a', 'b'], adapt: (text) => text.trim() })).properties;
    expect(k).toEqual({ title: 'K', examples: ['a', 'b'], default: 'a' });
  });

  it('takes former names, and secrets before and after they are encrypted, and gives no secret away', () => {
    const defaults = {
      font: { family: setting('Sans', { aliases: ['font'] }) },
      proxy: setting('', { aliases: ['proxy.url'] }),
      token: setting('hunter2', { secret: true, schema: type("'hunter2' | 'hunter3'") }),
    };
    const files = [{ font: 'Menlo' }, { proxy: { url: 'a' } }, { token: 'hunter3' }, { token: { $secret: 'a' } }];
    expect(files.filter((file) => !validatorFor(defaults)(file))).toEqual([]);
    const told = [toJsonSchema(defaults), new CheckedDict({ defaults }).describe('token')];
    expect(JSON.stringify(told)).not.toContain('hunter');
  });
});

describe('of two bounds in a zod schema, the stricter counts', () => {
  it.each([
    [z.gte(3), z.nonnegative(), [3, null]],
    [z.lte(7), z.lte(9), [null, 7]],
    [z.gte(3), z.gt(0), [3, null]],
    [z.gt(3), z.gte(0), [3, null]],
    [z.lte(7), z.lt(9), [null, 7]],
    [z.lt(7), z.lte(9), [null, 7]],
  ])('in the range, in either order (%#)', (first, second, range) => {
    for (const schema of [z.number().check(first, second), z.number().check(second, first)])
      expect(one(5, { schema }).describe('k').range).toEqual(range);
  });

  it.each([
    [5, z.number(), [z.gt(3), z.positive()], { exclusiveMinimum: 3 }],
    [5, z.number(), [z.lt(7), z.lt(9)], { exclusiveMaximum: 7 }],
    [5, z.number(), [z.gt(3), z.gte(3)], { exclusiveMinimum: 3 }],
    ['abc', z.string(), [z.minLength(2), z.minLength(1)], { minLength: 2 }],
    ['abc', z.string(), [z.maxLength(4), z.maxLength(9)], { maxLength: 4 }],
    ['abc', z.string(), [z.length(3), z.minLength(1)], { minLength: 3, maxLength: 3 }],
    [[1, 2], z.array(z.number()), [z.minLength(2), z.minLength(1)], { minItems: 2 }],
    [[1, 2], z.array(z.number()), [z.maxLength(2), z.maxLength(5)], { maxItems: 2 }],
  ])('in the described schema, in either order (%#)', (value, base, checks, keywords) => {
    for (const schema of [base.check(...checks), base.check(...checks.toReversed())])
      expect(one(value, { schema }).describe('k').schema).toMatchObject(keywords);
  });
});

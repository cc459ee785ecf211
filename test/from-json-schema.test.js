import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
import { fromJsonSchema, toJsonSchema } from 'prefdict/reference';
import { expect, it } from 'vitest';
import { thrownBy } from './support/index.js';

const dictOf = (schema, options) => new CheckedDict({ defaults: fromJsonSchema(schema, options) });
const takes = (dict, key, values) => values.map((value) => dict.check(key, value) === undefined);

it("takes electron-store's map, even with properties that are named like keywords", () => {
  const dict = dictOf({
    foo: { type: 'number', minimum: 1, maximum: 100, default: 50, title: 'Foo level', description: 'How much.' },
    bar: { type: 'string', format: 'url' },
    type: { type: 'boolean', default: true },
    properties: { type: 'object', properties: { a: { type: 'string', default: 'x' } } },
  });
  expect(dict.snapshot).toEqual({ foo: 50, type: true, properties: { a: 'x' } });
  const foo = { key: 'foo', title: 'Foo level', doc: 'How much.', type: 'number', range: [1, 100], default: 50 };
  expect(dict.describe('foo')).toEqual(foo);
  expect(dict.describe('bar')).toMatchObject({ type: 'string', optional: true });
  expect(takes(dict, 'bar', ['https://example.com/a', 'example', 5])).toEqual([true, false, false]);
  expect(thrownBy(() => dict.set('bar', 5)).reason).toEqual({ code: 'type', types: ['string'] });
});

it('describes each kind of setting so that it gets a fit control', () => {
  const dict = dictOf({
    $defs: { 'a/port': { type: 'integer', exclusiveMinimum: 0, exclusiveMaximum: 65536, default: 80 } },
    properties: {
      port: { $ref: '#/$defs/a~1port', title: 'Proxy port', default: 8080 },
      theme: { oneOf: ['Dark', 'Light'].map((title) => ({ const: title[0], title })), default: 'D' },
      size: { anyOf: [{ type: 'number', minimum: 1, multipleOf: 0.1 }, { type: 'null' }], default: null },
      font: { type: 'string', nullable: true, default: null },
      servers: {
        type: 'array',
        default: [{ host: 'a' }],
        items: {
          properties: { host: { type: 'string', title: 'Host' }, port: { $ref: '#/$defs/a~1port' } },
          required: ['host'],
        },
      },
      keys: { type: 'object', additionalProperties: { type: 'string' }, default: {} },
      bounds: { type: 'object', properties: { w: { type: 'number' } }, required: ['w'] },
    },
  });
  expect(dict.describe('port')).toMatchObject({ title: 'Proxy port', integer: true, range: [1, 65535], default: 8080 });
  expect(dict.describe('theme')).toMatchObject({ choices: ['D', 'L'], labels: { D: 'Dark', L: 'Light' } });
  expect(dict.describe('size')).toMatchObject({ type: ['number', 'null'], range: [1, null], step: 0.1 });
  expect(takes(dict, 'size', [1.3, 1.35, null])).toEqual([true, false, true]);
  expect(dict.describe('font').type).toEqual(['string', 'null']);
  expect(dict.describe('servers').item.fields.host).toMatchObject({ title: 'Host', type: 'string', required: true });
  expect(dict.get('servers')).toEqual([{ host: 'a', port: 80 }]);
  expect(dict.describe('keys')).toMatchObject({ type: 'object', item: { type: 'string' }, strict: true });
  expect([dict.get('bounds'), dict.problems, takes(dict, 'bounds', [{ w: 1 }, {}])]).toEqual([
    undefined,
    [],
    [true, false],
  ]);
});

it("keeps a group's title and doc, and gives reasons that the form can word", () => {
  const properties = { name: { type: 'string', minLength: 2 } };
  const dict = dictOf({ user: { type: 'object', title: 'Account', description: 'Who you are.', properties } });
  expect(dict.describe('user')).toMatchObject({ type: 'group', title: 'Account', doc: 'Who you are.' });
  expect(thrownBy(() => dict.set('user.name', 'x')).reason).toEqual({ code: 'length', of: 'text', min: 2 });
});

it('reads draft 4, and a schema that refers to itself', () => {
  const node = {
    type: 'object',
    properties: { n: { type: 'number' }, kids: { type: 'array', items: { $ref: '#/definitions/node' } } },
  };
  const dict = dictOf({
    $schema: 'http://json-schema.org/draft-04/schema#',
    definitions: { node },
    properties: {
      ratio: { type: 'number', minimum: 0, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: false },
      pair: { type: 'array', items: [{ type: 'string' }, { type: 'number' }], additionalItems: false },
      tree: { $ref: '#/definitions/node' },
    },
  });
  expect(takes(dict, 'ratio', [0, 0.5, 1])).toEqual([false, true, true]);
  expect(takes(dict, 'pair', [['a', 1], [1], ['a', 1, 2]])).toEqual([true, false, false]);
  expect(takes(dict, 'tree.kids', [[{ kids: [{ n: 1 }] }], [{ kids: [{ n: 'x' }] }]])).toEqual([true, false]);
});

it("takes a default from `defaults`, then from the parent's, then its own", () => {
  const own = { type: 'number', default: 1 };
  const schema = { g: { type: 'object', default: { a: 2, b: 2 }, properties: { a: own, b: own, c: own } } };
  const extra = { list: ['x'], group: { on: true }, empty: {}, nothing: null };
  const dict = dictOf(schema, { defaults: { g: { a: 3 }, ...extra } });
  expect(dict.snapshot).toEqual({ g: { a: 3, b: 2, c: 1 }, ...extra });
  expect(takes(dict, 'group.on', [false, 'no'])).toEqual([true, false]);
  expect(takes(dict, 'empty', [{ any: 1 }])).toEqual([true]);
});

it('names each keyword that it cannot enforce, with its place', () => {
  const schema = {
    type: 'object',
    minProperties: 1,
    properties: {
      a: { type: 'array', items: { not: { const: 1 } }, 'x-order': 1 },
      b: { format: 'iban', minimun: 3, maximum: '4' },
      c: { $ref: 'other.json#/c' },
    },
  };
  const { code, message } = thrownBy(() => fromJsonSchema(schema));
  expect([code, message.match(/[\w$]+ at #[\w/]*/g)]).toEqual([
    'declaration',
    [
      'not at #/properties/a/items',
      ...['format', 'minimun', 'maximum'].map((keyword) => `${keyword} at #/properties/b`),
      ...['$ref at #/properties/c', 'minProperties at #'],
    ],
  ]);
  const ignore = JSON.parse(/\[.*\]/.exec(message)[0]);
  expect([...dictOf(schema, { ignore }).keys()]).toEqual(['a', 'b', 'c']);
});

it.each([
  ['date', '2024-02-29', '2023-02-29'],
  ['time', '23:59:01Z', '24:00:00Z'],
  ['date-time', '2024-01-01T10:00:00.5+01:00', '2024-01-01'],
  ['email', 'a.b@example.com', 'a@b'],
  ['hostname', 'a-b.example', '-a.example'],
  ['ipv4', '10.0.0.255', '10.0.0.256'],
  ['ipv4', '10.0.0.0', '10.0.0.010'],
  ['ipv6', '::1', ':::1'],
  ['uri', 'mailto:a@example.com', '/a b'],
  ['uri-reference', '../a#b', 'a b'],
  ['uuid', '123e4567-e89b-12d3-a456-426614174000', '123e4567'],
  ['regex', 'a+', '('],
])('enforces the format %s', (format, good, bad) => {
  expect(takes(dictOf({ a: { type: 'string', format } }), 'a', [good, bad])).toEqual([true, false]);
});

it.each([
  [{ format: 'url' }, 'http://localhost:3000/é'],
  [{ format: 'uri' }, 'https://example.com/?ids[]=1'],
  [{ format: 'hostname' }, 'example.com.'],
  [{ format: 'uuid' }, 'urn:uuid:123e4567-e89b-12d3-a456-426614174000'],
  [{ format: 'date-time' }, '2024-01-01 10:00:00+0100'],
  [{ format: 'time' }, '10:00:00-05'],
  [{ format: 'regex' }, 'a\\-b'],
  [{ pattern: '^[\\w-.]+$' }, 'a-b.c'],
  [{ anyOf: [{ multipleOf: 0.1, type: 'number' }, { type: 'null' }] }, 0.1 + 0.2],
])('with %j takes %j, which apps have saved', (schema, value) => {
  expect(takes(dictOf({ a: schema }), 'a', [value])).toEqual([true]);
});

it.each([
  [{ pattern: '^a' }, 'hunter2', 'it must match ^a'],
  [{ exclusiveMaximum: 5 }, 5, 'it must be less than 5'],
  [{ items: { maxLength: 1 } }, ['a', 'hunter2'], /1.*the number of characters must be at most 1/],
  [{ items: [{ required: ['a/"b"'] }] }, [{}], 'a/"b"'],
  [{ propertyNames: { maxLength: 1 } }, { 'é/~': 1 }, /é\/~.*that name is not allowed/],
  [{ items: [{ uniqueItems: true }] }, [[1, 1]], 'a list with no item twice'],
  [{ anyOf: [{ minLength: 9 }, { type: 'null' }] }, 'hunter2', 'it has none of the allowed forms'],
])('says why %j refuses %j', (schema, value, words) => {
  expect(dictOf({ a: schema }).check('a', value)).toMatch(words);
});

it('gives back the schema that was generated from a prototype', () => {
  const prototype = {
    theme: setting('dark', { choices: ['dark', 'light'], doc: 'Colours.' }),
    editor: { size: setting(14, { range: [8, 72], integer: true, title: 'Text size' }), wrap: true },
    proxy: setting(undefined, { type: 'string' }),
    build: setting(1, { readonly: true }),
    tags: listOf('', { default: ['a'], unique: true }),
    servers: listOf({ host: setting('', { required: true }), port: 80 }),
    keys: mapOf(''),
    token: setting('', { secret: true }),
  };
  const schema = toJsonSchema(prototype);
  const dict = dictOf(schema);
  expect(dict.snapshot).toEqual(new CheckedDict({ defaults: prototype }).snapshot);
  expect(dict.describe('token').secret).toBe(true);
  // A required field that has a default is filled in, as electron-store does, so it is required no longer.
  const { servers, ...others } = toJsonSchema(dict).properties;
  expect({ ...others, servers: schema.properties.servers }).toEqual(schema.properties);
  expect(servers.items.properties).toEqual(schema.properties.servers.items.properties);
});

it("gives ajv's verdict on any value", () => {
  const number = fc.constantFrom(-1, 0, 0.5, 1, 2, 3, 4);
  const count = fc.nat(2);
  const scalar = fc.oneof(number, fc.constantFrom(null, true, '', 'a', 'ab', 'b😀', 'abc'));
  const name = fc.constantFrom('a', 'b');
  const some = (required, optional) =>
    fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });
  const typed = (...types) => ({ type: fc.constantFrom(...types, ...types.map((type) => [type, 'null'])) });
  const { schema, value } = fc.letrec((tie) => {
    const several = fc.array(tie('schema'), { minLength: 1, maxLength: 2 });
    const limits = { minimum: number, maximum: number, exclusiveMinimum: number, exclusiveMaximum: number };
    return {
      value: fc.oneof(
        { maxDepth: 2 },
        scalar,
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(name, tie('value'), { noNullPrototype: true }),
      ),
      schema: fc.oneof(
        { maxDepth: 2 },
        fc.oneof(
          some(typed('number', 'integer'), { ...limits, multipleOf: fc.constantFrom(0.5, 2) }),
          some(typed('number', 'integer'), { minimum: number, maximum: number }),
          some(typed('string'), { minLength: count, maxLength: count, pattern: fc.constantFrom('^a', '^..$') }),
          some({ enum: fc.uniqueArray(scalar, { minLength: 1 }) }, { ...typed('string'), const: scalar }),
          fc.constantFrom({}, { type: 'null' }, { $ref: '#/$defs/small' }, { $ref: '#/$defs/small', minimum: 1 }),
        ),
        some(typed('array'), { items: tie('schema'), minItems: count, maxItems: count, uniqueItems: fc.boolean() }),
        some({ ...typed('array'), prefixItems: several }, { items: fc.constant(false) }),
        some(typed('object'), {
          ...{ additionalProperties: tie('schema'), patternProperties: some({ '^b': tie('schema') }) },
          ...{ minProperties: count, propertyNames: fc.constant({ const: 'a' }) },
        }),
        // Both names are declared, since an item prototype has no others.
        some(
          { ...typed('object'), properties: some({ a: tie('schema'), b: tie('schema') }) },
          { required: fc.uniqueArray(name) },
        ),
        ...['anyOf', 'oneOf', 'allOf'].map((keyword) => some({ [keyword]: several })),
      ),
    };
  });
  const ajv = new Ajv({ strict: false, validateSchema: false, code: { optimize: false } });
  const $defs = { small: { type: 'integer', maximum: 2 } };
  const verdicts = { true: 0, false: 0 };
  const property = fc.property(
    schema,
    fc.array(value, { minLength: 30, maxLength: 30 }),
    fc.boolean(),
    (inner, values, isItem) => {
      const whole = { $defs, properties: { x: isItem ? { type: 'array', items: inner } : inner } };
      const [dict, validate] = [dictOf(whole), ajv.compile(whole)];
      fc.pre(dict.describe('x').type !== 'group');
      for (const x of values.map((each) => (isItem ? [each] : each))) {
        expect(dict.check('x', x) === undefined, JSON.stringify(x)).toBe(validate({ x }));
        verdicts[validate({ x })]++;
      }
    },
  );
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: 300 * Number(process.env.RUNS ?? 1) });
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(500);
});

it('declares a key whose default is undefined, at any depth', () => {
  const schema = { view: { properties: { y: { type: 'number' } }, default: { x: undefined, y: undefined } } };
  const dict = dictOf(schema, { defaults: { last: undefined, user: { id: undefined }, list: [{ a: undefined }] } });
  expect(dict.snapshot).toStrictEqual({ view: {}, user: {}, list: [{}] });
  const chosen = { last: '/notes', user: { id: 7 }, view: { x: 1, y: 2 } };
  dict.update(chosen);
  expect(dict.snapshot).toMatchObject(chosen);
});

it('keeps an object of defaults whole if its names cannot be keys', () => {
  const defaults = { zoom: { 'example.com': 1 }, modes: { '.md': 'markdown' }, 'editor.size': 14 };
  const dict = dictOf({}, { defaults });
  dict.set('zoom', { 'example.org': 2 });
  expect(dict.snapshot).toEqual({ zoom: { 'example.org': 2 }, modes: { '.md': 'markdown' }, editor: { size: 14 } });
});

it('takes other names where the schema says that it does', () => {
  const open = { type: 'object', properties: { a: { type: 'number', default: 1 } }, additionalProperties: true };
  const properties = { one: open, many: { type: 'array', items: open } };
  const dict = dictOf({ type: 'object', properties, additionalProperties: true });
  expect(dict.get('one.a')).toBe(1);
  dict.update({ one: { b: 2 }, many: [{ c: 3 }] });
  expect(dict.snapshot).toEqual({ one: { a: 1, b: 2 }, many: [{ a: 1, c: 3 }] });
  expect(takes(dict, 'one', [{ a: 'text' }])).toEqual([false]);
});

it('leaves an object unset that may be absent and needs a field, though another field has a default', () => {
  const properties = { id: { type: 'string' }, sync: { type: 'boolean', default: true } };
  const dict = dictOf({ account: { type: 'object', properties, required: ['id'] } });
  expect([dict.get('account'), dict.problems]).toEqual([undefined, []]);
  dict.set('account', { id: 'a' });
  expect(dict.get('account')).toEqual({ id: 'a', sync: true });
});

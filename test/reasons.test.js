import { chmodSync } from 'node:fs';
import { type } from 'arktype';
import { CheckedDict, listOf, mapOf, setting, SettingsError } from 'prefdict';
import { argvLayer, envLayer, fileLayer } from 'prefdict/layers';
import * as v from 'valibot';
import { describe, expect, it, onTestFinished } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import * as z3 from 'zod/v3';
import { fail, makeBusy } from './support/faults.js';
import { open, temporaryFile, thrownBy } from './support/index.js';
import { connectByHand } from './support/wire.js';

const reasonFor = (declared, value) =>
  thrownBy(() => new CheckedDict({ defaults: { a: declared } }).set('a', value)).reason;
const bySchema = (schema, value) => reasonFor(setting(undefined, { schema }), value);
const rule = (text) => ({ code: 'rule', text });
const throwing = (error) => (value) => {
  if (value) throw error;
  return true;
};

describe('a refusal', () => {
  const servers = listOf({ host: setting('', { required: true }), port: setting(80, { range: [1, 99] }) });

  it.each([
    [1, 'x', { code: 'type', types: ['number'] }],
    [setting(1, { range: [0, Infinity] }), -1, { code: 'range', min: 0, value: -1 }],
    [setting(1, { integer: true }), 1.5, { code: 'whole', value: 1.5 }],
    [setting('a', { choices: ['a', 'b'] }), 'c', { code: 'choices', choices: ['a', 'b'] }],
    [setting(['a'], { unique: true }), ['a', 'a'], { code: 'repeated', steps: ['1'] }],
    [['a'], ['a', 1], { code: 'type', types: ['string'], steps: ['1'] }],
    [
      servers,
      [{ host: 'a' }, { host: 'b', port: 0 }],
      { code: 'range', min: 1, max: 99, value: 0, steps: ['1', 'port'] },
    ],
    [servers, [{}], { code: 'required', steps: ['0', 'host'] }],
    [servers, [{ host: 'a', prot: 1 }], { code: 'unknown-field', suggestion: 'port', steps: ['0', 'prot'] }],
    [mapOf(setting(0, { validate: (n, dict) => dict.has('b') || 'no' })), { x: 1 }, { ...rule('no'), steps: ['x'] }],
    [setting(0, { validate: (n) => !n }), 1, { code: 'invalid' }],
    [setting(0, { validate: throwing(new Error('mine')) }), 1, rule('mine')],
    [setting('', { validate: (text) => !!new RegExp(text) }), '(', { code: 'invalid' }],
    [setting('a', { adapt: (text) => z.string().regex(/^a/).parse(text) }), 'b', { code: 'invalid' }],
    [setting(0, { readonly: true }), 1, { code: 'readonly' }],
  ])('has a reason: %#', (declared, value, expected) => {
    expect(reasonFor(declared, value)).toEqual(expected);
  });

  it('brings it across the bridge, as a problem does', async () => {
    const config = open(temporaryFile('{"size": "x"}'), { defaults: { size: setting(1, { range: [0, 9] }) } });
    const { replica, drain } = await connectByHand(config);
    expect(replica.problems[0].reason).toEqual({ code: 'type', types: ['number'] });
    const refusal = replica.set('size', 10).catch(({ reason }) => reason);
    drain();
    expect(await refusal).toEqual({ code: 'range', min: 0, max: 9, value: 10 });
  });
});

describe("a schema's issue", () => {
  const text = (...checks) => v.pipe(v.string(), ...checks);
  const zods = (make) => [make(z), make(z3)];

  it.each([
    [
      'a',
      { code: 'length', of: 'text', min: 3 },
      [
        ...zods((z) => z.string().min(3)),
        text(v.minLength(3)),
        type('string>=3'),
        mini.string().check(mini.minLength(3)),
      ],
    ],
    [
      'abc',
      { code: 'length', of: 'text', min: 2, max: 2 },
      [...zods((z) => z.string().length(2)), text(v.length(2)), type('string==2')],
    ],
    [
      ['a', 'b'],
      { code: 'length', of: 'list', max: 1 },
      [...zods((z) => z.array(z.string()).max(1)), v.pipe(v.array(v.string()), v.maxLength(1)), type('string[]<=1')],
    ],
    ['a', { code: 'format', format: 'url' }, [...zods((z) => z.string().url()), text(v.url()), type('string.url')]],
    [
      'a',
      { code: 'format', format: 'email' },
      [...zods((z) => z.string().email()), text(v.email()), type('string.email')],
    ],
    [
      'b',
      { code: 'format' },
      [...zods((z) => z.string().regex(/^a/)), text(v.regex(/^a/)), type(/^a/), type(/^a/).or(/^c/)],
    ],
    [
      0,
      { code: 'range', min: 0, exclusive: true, value: 0 },
      [...zods((z) => z.number().positive()), v.pipe(v.number(), v.gtValue(0)), type('number>0')],
    ],
    [
      1.5,
      { code: 'whole', value: 1.5 },
      [...zods((z) => z.number().int()), v.pipe(v.number(), v.integer()), type('number.integer')],
    ],
    [
      { b: 1 },
      { code: 'type', types: ['string'], steps: ['b'] },
      [...zods((z) => z.object({ b: z.string() })), v.object({ b: v.string() }), type({ b: 'string' })],
    ],
    [
      {},
      { code: 'required', steps: ['b'] },
      [...zods((z) => z.object({ b: z.string() })), v.object({ b: v.string() }), type({ b: 'string' })],
    ],
    [
      { b: 1 },
      { code: 'unknown-field', steps: ['b'] },
      [...zods((z) => z.object({}).strict()), v.strictObject({}), type({ '+': 'reject' })],
    ],
    ['c', { code: 'choices', choices: ['a', 'b'] }, [...zods((z) => z.enum(['a', 'b'])), type("'a'|'b'")]],
    [
      'a',
      { code: 'invalid' },
      [...zods((z) => z.string().refine(() => false)), text(v.check(() => false)), type('string').narrow(() => false)],
    ],
    [
      'b',
      rule('Invalid name'),
      [
        ...zods((z) => z.string().regex(/^a/, 'Invalid name')),
        ...zods((z) =>
          z.string().superRefine((_, context) => context.addIssue({ code: 'custom', message: 'Invalid name' })),
        ),
        text(v.regex(/^a/, 'Invalid name')),
        type(/^a/).configure({ message: 'Invalid name' }),
        type('string').narrow((_, context) => context.reject({ message: 'Invalid name' })),
      ],
    ],
  ])('with %j is %j in every library', (value, expected, schemas) => {
    expect(schemas.map((schema) => bySchema(schema, value))).toEqual(schemas.map(() => expected));
  });

  it("is not taken for the app's words when zod speaks another language, or the library is unknown", () => {
    z.config(z.locales.de());
    onTestFinished(() => void z.config(z.locales.en()));
    expect(bySchema(z.string().regex(/^a/), 'b')).toEqual({ code: 'format' });
    const validate = () => ({ issues: [{ message: 'Expected /^a/' }] });
    expect(bySchema({ '~standard': { vendor: 'other', validate } }, 'b')).toEqual({ code: 'invalid' });
  });
});

describe('a problem', () => {
  const defaults = { size: 1, folder: '', fontName: '' };
  const reasonsOf = ({ problems }) => problems.map(({ reason }) => reason);

  it.each([
    ['{"size": 1 "folder": ""}', { code: 'syntax', detail: 'a comma is missing before this' }],
    ['<<<<<<< ours\n{}', { code: 'merge-conflict' }],
    ['{"folder": “a”}', { code: 'curly-quotes' }],
    ['{"folder": "C:\\Users"}', { code: 'backslash' }],
    ['{"folder": "C:\\temp"}', { code: 'backslash' }],
    ['', { code: 'empty' }],
    ['{"size": "1,5"}', { code: 'comma' }],
    ['{"size": 12345678901234567891}', { code: 'rounded' }],
    ['{"size": 1, "size": 2}', { code: 'given-twice' }],
    ['{"fontNme": ""}', { code: 'unknown-key', suggestion: 'fontName' }],
  ])('in %s has a reason', (text, expected) => {
    expect(reasonsOf(open(temporaryFile(text), { defaults }))).toEqual([expected]);
  });

  it('names the variable or the flag that it comes from', () => {
    const above = [
      envLayer('A', { env: { A_SIZE: 'x' } }),
      argvLayer(['--size']),
      fileLayer(temporaryFile(), { required: true }),
    ];
    expect(reasonsOf(open(temporaryFile(), { defaults, above }))).toMatchObject([
      { code: 'type', origin: 'A_SIZE' },
      { code: 'required', origin: '--size' },
      { code: 'missing' },
    ]);
  });

  it.each([
    ['disk-full', () => fail('open', 'ENOSPC', (_, flags) => /w/.test(flags))],
    ['unreadable', () => fail('open', 'ENOTDIR', (_, flags) => /w/.test(flags))],
    ['denied', (path) => (chmodSync(path, 0o444), () => chmodSync(path, 0o644))],
  ])('with saving can be %s', async (code, obstruct) => {
    const config = open(temporaryFile('{}'), { defaults });
    const stop = obstruct(config.path);
    config.set('size', 2);
    expect(await config.flush().catch(({ reason }) => reason)).toEqual({ code });
    expect(reasonsOf(config)).toEqual([{ code }]);
    stop();
  });

  it('has a reason for any failure of the system, and for changes that are too large together', async () => {
    fail('open', 'EIO', (path) => path.endsWith('worn.json'));
    expect(reasonsOf(open(temporaryFile('{}', 'worn.json'), { defaults }))).toEqual([{ code: 'unreadable' }]);
    const config = open(temporaryFile(), { defaults: { a: '', b: '' } });
    config.update({ a: 'x'.repeat(9e6), b: 'x'.repeat(9e6) });
    expect(await config.flush().catch(({ reason }) => reason)).toEqual({ code: 'too-large' });
  });

  it('tells a busy file, a failed migration and a missing keyring', async () => {
    const path = temporaryFile('{}');
    const release = makeBusy(path);
    expect(reasonsOf(open(path, { defaults }))).toEqual([{ code: 'busy' }]);
    release();
    const migrations = [throwing(new Error('no'))];
    expect(reasonsOf(open(temporaryFile('{"size": 2}'), { defaults, migrations }))).toEqual([{ code: 'migration' }]);
    const cipher = { encrypt: throwing(new SettingsError('secret', 'locked')), decrypt: String };
    const config = open(temporaryFile(), { defaults: { token: setting('', { secret: true }) }, cipher });
    expect(await config.setSecret('token', 'x').catch(({ reason }) => reason)).toEqual({ code: 'no-keyring' });
  });
});

import { execFileSync } from 'node:child_process';
import { setting } from 'prefdict';
import { describe, expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';
import { open, temporaryFile } from './support/index.js';

const repeated = (count, write, separator = '\n') => Array.from({ length: count }, (_, n) => write(n)).join(separator);

/** Runs a script in a 256 MB heap, and gives what it prints. There, `open(path)` gives a file's problems. */
function inSmallHeap(script, ...paths) {
  const start = `const { ConfigDict, listOf, mapOf, setting } = require('prefdict');
    const defaults = { any: setting(null), n: 0, hosts: mapOf({ port: 0 }), list: listOf({ port: 0 }) };
    const open = (path) => new ConfigDict('app' + opened++, { path, defaults, persistent: false }).problems;
    let opened = 0;
    const paths = process.argv.slice(1);`;
  const flags = ['--max-old-space-size=256', '--no-warnings'];
  return JSON.parse(execFileSync(process.execPath, [...flags, '-e', start + script, ...paths], { cwd: root }));
}

function firstProblemsOf(format, texts) {
  const paths = texts.map((text) => temporaryFile(text, `s.${format}`));
  return inSmallHeap('console.log(JSON.stringify(paths.map((path) => open(path)[0])))', ...paths);
}

describe('nesting', () => {
  const M = 1_000_000;

  it.each(
    Object.entries({
      json: [`{"any": ${'['.repeat(2 * M)}`, '{"a":'.repeat(M)],
      yaml: [
        `any: ${'['.repeat(M)}${']'.repeat(M)}\n`,
        `any: ${'{a: '.repeat(M)}\n`,
        `any:\n${' [\n'.repeat(M)}`,
        `any:\n  ${'- '.repeat(M)}x\n`,
        `${'? '.repeat(M)}x\n`,
        `${'a: '.repeat(M)}x\n`,
        repeated(2000, (n) => `${' '.repeat(n)}a:`),
      ],
      toml: [
        `any = ${'['.repeat(M)}${']'.repeat(M)}\n`,
        `any = ${'[ # ]\n'.repeat(M)}`,
        `any = ["""a"""", ${'["]", '.repeat(M)}`,
        `any = ${'{a='.repeat(M)}\n`,
        `${'a.'.repeat(M)}a = 1\n`,
        `any = { b = 1, ${'"a" . '.repeat(M)}a = 1 }\n`,
        `[${'a.'.repeat(M)}a]\n`,
        `[[${"'a'.".repeat(M)}a]]\n`,
      ],
    }),
  )('is refused in %s before it can fill a small heap', (format, texts) => {
    const refusal = { kind: 'limit', message: expect.stringContaining('64 levels') };
    expect(firstProblemsOf(format, texts)).toMatchObject(texts.map(() => refusal));
  });

  it.each([
    ['yaml', (depth) => `any:\n  ${'- '.repeat(depth - 1)}x\n`],
    ['yaml', (depth) => `any:\n${repeated(depth - 1, (n) => `${' '.repeat(n + 1)}a:`)} x\n`],
    ['yaml', (depth) => `any: ${'[a: '.repeat(31)}${depth > 64 ? '[[]]' : '[]'}${']'.repeat(31)}\n`],
    ['toml', (depth) => `any${'.a'.repeat(depth - 1)} = 1.5\n`],
    ['toml', (depth) => `[any${'.a'.repeat(depth - 2)}]\n`],
    ['toml', (depth) => `any = ${'{a='.repeat(depth - 1)}1${'}'.repeat(depth - 1)}\n`],
  ])('may be 64 levels in %s, and no more (%#)', (format, text) => {
    const kinds = (depth) =>
      open(temporaryFile(text(depth), `s.${format}`), { defaults: { any: setting(null) } }).problems.map(
        ({ kind }) => kind,
      );
    expect([kinds(64), kinds(65)]).toEqual([[], ['limit']]);
  });

  const SIGNS = '[{a.- ? '.repeat(100);

  it.each([
    ['json', `// ${SIGNS}\n{ /* ${SIGNS} */ "any": {"${SIGNS}": "\\"${SIGNS}"} }`],
    ['yaml', `# ${SIGNS}\nany:\n- "\\"${SIGNS}"\n- '''${SIGNS}'\n- a${SIGNS}\n- |\n  ${SIGNS}\n- >\n  ${SIGNS}\n`],
    ['toml', `# ${SIGNS}\n[any."${SIGNS}"]\na = ["\\"${SIGNS}", '\\', '${SIGNS}', ${'1.5, '.repeat(100)}]\n`],
    ['toml', `any = ["""\n""\\"${SIGNS}\n"""", "${SIGNS}", '''\n''${SIGNS}\n'''', '${SIGNS}']\n`],
  ])('is not seen in the strings and comments of %s (%#)', (format, text) => {
    expect(open(temporaryFile(text, `s.${format}`), { defaults: { any: setting(null) } }).problems).toEqual([]);
  });

  it.each([`any = "${SIGNS}\n`, `any = ${'Unquoted text. '.repeat(100)}\n`])(
    'is not blamed for a missing quote in TOML (%#)',
    (text) => expect(open(temporaryFile(text, 's.toml')).problems).toMatchObject([{ kind: 'syntax', line: 1 }]),
  );
});

it.each([
  ['yaml', `n: 1\n${']'.repeat(2_000_000)}\n`, 2],
  ['toml', `${repeated(200_000, (n) => `k${n} = 1`)}\noops\n`, 200_001],
])('names the line of a slip in 2 MB of %s, in a small heap', (format, text, line) => {
  expect(firstProblemsOf(format, [text])).toMatchObject([{ kind: 'syntax', line }]);
});

it('names the line of a TOML key that has no value', () => {
  expect(open(temporaryFile('a = 1\noops\n\nb = 2\n', 's.toml')).problems).toMatchObject([{ kind: 'syntax', line: 2 }]);
});

it('refuses a TOML number that is too long for the parser', () => {
  const { problems } = open(temporaryFile(`n = 1${'0'.repeat(500_000)}\n`, 's.toml'));
  expect(problems).toMatchObject([{ kind: 'limit', message: expect.stringContaining('too long to read') }]);
});

it.each([
  ['json', 'entries', (count) => `{"hosts": {${repeated(count, (n) => `"e${n}": {"port": "x"}`, ',\n')}}}`],
  ['yaml', 'entries', (count) => `hosts:\n${repeated(count, (n) => `  e${n}: {port: x}`)}`],
  ['toml', 'entries', (count) => repeated(count, (n) => `hosts.e${n}.port = "x"`)],
  ['json', 'items', (count) => `{"list": [${repeated(count, () => '{"port": "x"}', ',\n')}]}`],
  ['json', 'keys', (count) => `{"n": "x", ${repeated(count, (n) => `"e${n}": 1`, ',\n')}}`],
  ['yaml', 'duplicates', (count) => `hosts:\n${repeated(count, (n) => `  e${n >> 1}: {port: ${n}}`)}`],
])('does linear work for a %s file of bad %s', (format, _, text) => {
  // V8 counts how often each block of code runs.
  const script = `const session = new (require('node:inspector').Session)();
    session.connect();
    session.post('Profiler.enable');
    session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
    const work = [];
    for (const path of paths) {
      if (!open(path).length) throw new Error('no problems');
      session.post('Profiler.takePreciseCoverage', (_, { result }) => {
        const blocks = result.flatMap((script) => script.functions).flatMap(({ ranges }) => ranges);
        work.push(blocks.reduce((sum, { count }) => sum + count, 0));
      });
    }
    console.log(JSON.stringify(work));`;
  const [, small, large] = inSmallHeap(script, ...[2, 400, 4000].map((n) => temporaryFile(text(n), `s.${format}`)));
  expect(large / small).toBeLessThan(13);
});

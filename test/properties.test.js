import { readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { parse as parseJsonc } from 'jsonc-parser';
import { ConfigDict, setting } from 'prefdict';
import { envLayer } from 'prefdict/layers';
import { parse as parseToml } from 'smol-toml';
import { expect, it } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { documentIn, KEYS, templateIn, valueFor } from './support/documents.js';
import { namesBeside, nestedNulls, runs, temporaryFolder, textOf } from './support/index.js';

function emptied(folder) {
  for (const name of readdirSync(folder)) rmSync(join(folder, name));
  return folder;
}

/** The settings in parsed data, by dotted key, whether they were written nested or dotted. */
function flatten(data, prefix = '') {
  return Object.entries(data ?? {}).flatMap(([name, value]) =>
    ['g', 'g.h', 'i'].includes(prefix + name) ? flatten(value, `${prefix}${name}.`) : [[prefix + name, value]],
  );
}

it.each([
  ['json', (text) => parseJsonc(text, [], { allowTrailingComma: true })],
  ['yaml', parseYaml],
  ['toml', parseToml],
])('any edits to any %s document give the expected data, and keep its comments', (format, parse) => {
  const folder = temporaryFolder();
  const defaults = nestedNulls(KEYS);
  const edit = fc.tuple(fc.constantFrom(...KEYS), fc.option(valueFor(format), { nil: undefined, freq: 3 }));
  const saves = fc.array(fc.array(edit, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(documentIn(format), saves, ({ text, entries }, saves) => {
    const path = join(emptied(folder), `settings.${format}`);
    writeFileSync(path, text);
    // A save would wait for a file that is only just written, in case it is not whole yet.
    utimesSync(path, 1e9, 1e9);
    const config = new ConfigDict('property', { defaults, path, watch: false });
    const expected = new Map(entries);
    try {
      config.onProblem(() => {});
      for (const edits of saves) {
        for (const [key, value] of edits) {
          if (value === undefined) config.reset(key);
          else config.set(key, value);
          expected[value === undefined ? 'delete' : 'set'](key, value);
        }
        config.flushSync();
        const found = flatten(parse(textOf(path)));
        expect(found).toHaveLength(expected.size);
        expect(Object.fromEntries(found)).toEqual(Object.fromEntries(expected));
        expect(
          textOf(path)
            .match(/note\d+/g)
            ?.sort(),
        ).toEqual(text.match(/note\d+/g)?.sort());
        expect(namesBeside(path)).toEqual([`settings.${format}`]);
      }
    } finally {
      void config.close();
    }
  });
  fc.assert(property, runs(150));
});

function parseJsonStrictly(text) {
  const errors = [];
  const data = parseJsonc(text, errors, { allowTrailingComma: true });
  expect(errors, text).toEqual([]);
  return data;
}

it.each([
  ['json', parseJsonStrictly, '//', /^ {2}"[gi]":/m],
  ['toml', parseToml, '#', /^\[[gi][.\]]/m],
])('any edits to a %s file with commented-out entries keep its style', (format, parse, sign, nestedGroup) => {
  const folder = temporaryFolder();
  const defaults = nestedNulls(KEYS);
  const text = fc.string({ unit: fc.constantFrom(...'a\'"\\\n\r\t #'), maxLength: 6 });
  const edit = fc.tuple(
    fc.constantFrom(...KEYS),
    fc.option(fc.oneof(text, valueFor(format)), { nil: undefined, freq: 2 }),
  );
  const saves = fc.array(fc.array(edit, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 3 });
  // TOML lets a parser keep CRLF in a multi-line string, as this one does, or make it LF, as ours does.
  const dataIn = (text) => Object.fromEntries(flatten(parse(text.replaceAll('\r\n', '\n'))));
  /** The key that each comment would have if it were an entry, and so its group. Those on a header are left out. */
  const notesIn = (text) =>
    (text.match(/note\d+(?=\r?$)/gm) ?? []).map((note) => {
      const entry = format === 'json' ? `,"${note}": 0,` : `${note} = 0`;
      const probe = text.replace(new RegExp(`${sign} ${note}\\b`), entry);
      const data = format === 'json' ? parseJsonc(probe) : parse(probe);
      return flatten(data).find(([key]) => key.endsWith(note))?.[0] ?? `${note} is inside a value`;
    });
  const property = fc.property(templateIn(format), saves, ({ text, entries, offKeys, isDotted }, saves) => {
    const path = join(emptied(folder), `settings.${format}`);
    writeFileSync(path, text);
    utimesSync(path, 1e9, 1e9);
    const config = new ConfigDict('template', { defaults, path, watch: false });
    const expected = Object.fromEntries(entries);
    let headers = text.match(/(?<=note\d+ on )\S+/g) ?? [];
    try {
      config.onProblem(() => {});
      for (const edits of saves) {
        for (const [key, value] of edits) {
          if (value === undefined) config.reset(key);
          else config.set(key, value);
          if (value === undefined) delete expected[key];
          else expected[key] = value;
        }
        config.flushSync();
        const saved = textOf(path);
        expect(dataIn(saved), saved).toEqual(expected);
        expect(namesBeside(path), saved).toEqual([`settings.${format}`]);
        expect(notesIn(saved), saved).toEqual(notesIn(text));
        expect(saved.startsWith('#:schema'), saved).toBe(text.startsWith('#:schema'));
        // A reset may take a header away for good.
        headers = headers.filter((header) => saved.includes(`\n${header}`));
        for (const header of headers) expect(saved.replaceAll('\r', '')).toContain(`on ${header}\n${header}`);
        if (isDotted) expect(saved).not.toMatch(nestedGroup);
        for (const key of offKeys.filter((each) => !(each in expected))) {
          const uncommented = saved.replace(new RegExp(`${sign} (?=.*off:${key})`), '');
          expect(dataIn(uncommented), saved).toEqual({ ...expected, [key]: `off:${key}` });
        }
      }
    } finally {
      void config.close();
    }
  });
  fc.assert(property, runs(150));
});

it('any run of saves to JSON with no comments, which is checked in a quicker way, gives the expected data', () => {
  const path = join(temporaryFolder(), 'settings.json');
  const defaults = nestedNulls(KEYS);
  const scalar = fc.oneof(fc.integer(), fc.string(), fc.constantFrom(true, null));
  const edit = fc.tuple(
    fc.constantFrom(...KEYS),
    fc.oneof({ arbitrary: scalar, weight: 5 }, { arbitrary: valueFor('json'), weight: 1 }),
  );
  const property = fc.property(fc.array(fc.array(edit, { maxLength: 3 }), { maxLength: 8 }), (saves) => {
    writeFileSync(path, '{}');
    const config = new ConfigDict('plain', { defaults, path, watch: false });
    try {
      for (const edits of [KEYS.map((key) => [key, 0]), ...saves]) {
        config.update(Object.fromEntries(edits));
        config.flushSync();
        expect(JSON.parse(textOf(path))).toEqual(config.snapshot);
        // A copy would mean that the edit went wrong, and the file was written anew.
        expect(readdirSync(dirname(path)).join()).not.toContain('broken');
      }
    } finally {
      void config.close();
    }
  });
  fc.assert(property, runs(60));
});

it('reads the same values and problems whether keys are declared at once or one by one', () => {
  const declared = {
    'editor.fontSize': [],
    'editor.font_size': [],
    'editor.fontSizes': [],
    'editor.font.size': ['old.size'],
    fontSize: ['size'],
    'view.zoom': ['old.zoom'],
  };
  const typed = [...Object.keys(declared), 'Editor.FONT-SIZE', 'editor.fontSise', 'OLD.zoom', 'Size', 'zoom', 'other'];
  const path = join(temporaryFolder(), 'settings.json');
  const outcome = (config) => {
    config.onProblem(() => {});
    void config.close();
    return [[...config], config.problems];
  };
  const cases = [fc.shuffledSubarray(Object.keys(declared)), fc.shuffledSubarray(typed), fc.subarray(typed)];
  fc.assert(
    fc.property(...cases, (keys, saved, variables) => {
      writeFileSync(path, JSON.stringify(Object.fromEntries(saved.map((name, index) => [name, index + 1]))));
      const env = Object.fromEntries(
        variables.map((name, index) => [`APP_${name.replaceAll('.', '_')}`, `${-index - 1}`]),
      );
      const options = { path, watch: false, persistent: false, below: [envLayer('APP', { env })] };
      const defaults = Object.fromEntries(keys.map((key) => [key, setting(0, { aliases: declared[key] })]));
      const [values, problems] = outcome(new ConfigDict('at-once', { ...options, defaults }));
      const config = new ConfigDict('one-by-one', options);
      for (const key of keys) config.addKey(key, 0, { aliases: declared[key] });
      const [valuesLater, problemsLater] = outcome(config);
      expect([valuesLater, new Set(problemsLater)]).toEqual([values, new Set(problems)]);
    }),
    runs(200),
  );
});

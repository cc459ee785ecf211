import { rmSync, utimesSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { ConfigDict } from 'prefdict';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { KEYS } from './support/documents.js';
import { nestedNulls, copiesOf, temporaryFile, textOf } from './support/index.js';
import { OFF_KEYS, yamlDocument, yamlEdit } from './support/yaml-documents.js';

const defaults = nestedNulls([...KEYS, ...OFF_KEYS]);

/** In JSON: text whose first or last line is blank, and what may go between brackets. */
const NEEDS_QUOTES = /"( |\\[tn])*\\n|\\n( |\\t)+(\\n)*"|^[[{]/;

/** The settings that a text gives, as the library reads them by itself. */
function valuesIn(text) {
  const [document] = parseAllDocuments(text, { merge: true });
  expect(document?.errors ?? []).toEqual([]);
  const data = document?.toJS();
  const entries = [...KEYS, ...OFF_KEYS].map((key) => [key, key.split('.').reduce((at, name) => at?.[name], data)]);
  return new Map(entries.filter(([, value]) => value !== undefined));
}

/** For each note, the groups whose lines are above it and further left. */
function groupsOfNotes(text) {
  const notes = {};
  let open = [];
  for (const line of text.split(/\r?\n/).filter((each) => each.trim())) {
    const column = line.search(/\S/);
    const around = open.filter((group) => group.column < column);
    const note = /note\d+/.exec(line)?.[0];
    const name = /^ *(?:[?&!]\S* )?([ghi])\b/.exec(line)?.[1];
    if (note) notes[note] = around.map((group) => group.name).join('.');
    if (name) open = [...around, { name, column }];
    else if (!/^ *[#:]/.test(line)) open = around;
  }
  return notes;
}

it('any edits to YAML in any style give the expected data, and leave each comment under its group', () => {
  const path = temporaryFile(undefined, 'settings.yaml');
  const saves = fc.array(fc.array(yamlEdit, { minLength: 1, maxLength: 5 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(yamlDocument, saves, ({ text, values, commentedOut }, saves) => {
    rmSync(`${path}.bak`, { force: true });
    writeFileSync(path, text);
    // A save would wait for a file that is only just written, in case it is not whole yet.
    utimesSync(path, 1e9, 1e9);
    const config = new ConfigDict('yaml-property', { defaults, path, watch: false });
    const expected = new Map(values);
    try {
      expect(config.problems).toEqual([]);
      for (const edits of saves) {
        for (const [key, value] of edits) {
          if (value === undefined) config.reset(key);
          else config.set(key, value);
          expected[value === undefined ? 'delete' : 'set'](key, value);
        }
        const before = textOf(path);
        config.flushSync();
        const saved = textOf(path);
        expect(valuesIn(saved), saved).toEqual(expected);
        expect(saved.split('\n')[0]).toBe(text.split('\n')[0]);
        expect(groupsOfNotes(saved), saved).toEqual(groupsOfNotes(text));
        if (!edits.some(([, value]) => NEEDS_QUOTES.test(JSON.stringify(value))))
          expect(saved.split('\\n').length, saved).toBeLessThanOrEqual(before.split('\\n').length);
        for (const [key, value] of commentedOut) {
          const uncommented = saved.replace(new RegExp(`# (?= *off: ${value}\\b)`), '');
          expect(valuesIn(uncommented), uncommented).toEqual(new Map([...expected, [key, value]]));
        }
        expect(copiesOf(path)).toEqual([]);
      }
    } finally {
      void config.close();
    }
  });
  fc.assert(property, {
    seed: Number(process.env.SEED ?? 20261221),
    numRuns: 150 * Number(process.env.RUNS ?? 1),
    endOnFailure: true,
  });
});

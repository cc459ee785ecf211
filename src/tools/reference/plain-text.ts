import type { Catalog } from '../../store/catalog.js';
import { meansUnset, typesOf, type Description } from '../../schema/description.js';
import { commentLines, oneLine } from '../../schema/facts.js';
import type { Spec } from '../../schema/spec.js';
import { emptyShare } from '../../store/layering/combine.js';
import { flagFor, variableFor } from '../../sources/matching/outside-names.js';
import type { Format } from '../../formats/format.js';
import { listedIn } from './listed.js';
import { partLines } from './parts.js';

function linesAbout(description: Description, catalog: Catalog): string[] {
  return [...commentLines(description), ...partLines(catalog.slotAt(description.key).spec)];
}

function usageOf(description: Description, catalog: Catalog): string {
  const flag = flagFor(description.key);
  const types = typesOf(description);
  // A flag stands alone only where its type is known, and not just likely.
  if (typesOf(catalog.slots.get(description.key)!.spec.shape).join() === 'boolean')
    return `${flag}, --no-${flag.slice(2)}`;
  return `${flag} <${types.join('|').replace('array', 'list') || 'json'}>`;
}

export function helpFor(catalog: Catalog, envPrefix: string | undefined): string {
  const blocks = listedIn(catalog).map((description) => {
    const variable = envPrefix === undefined ? undefined : variableFor(catalog, envPrefix, description.key);
    // Any user of the machine can read a command line, so a secret's flag is not offered.
    const names = [!description.secret && usageOf(description, catalog), variable].filter(Boolean);
    if (description.readonly || !names.length) return '';
    return `  ${oneLine(names.join(', '))}\n${linesAbout(description, catalog)
      .map((line) => `      ${line}\n`)
      .join('')}`;
  });
  return blocks.join('');
}

/** An entry that leaves the setting as it is by default. */
function entryLines(spec: Spec, format: Format): string[] {
  const line = format.line(spec.key, spec.rules.merge ? emptyShare(spec) : (spec.default ?? null));
  const isExample = spec.default === undefined && !meansUnset(spec.shape, null);
  return isExample ? ['The next line is only an example: give it a value of your own.', line] : [line];
}

export function templateFor(catalog: Catalog, format: Format): string {
  const isJson = format.name === 'json';
  const blocks = listedIn(catalog)
    .filter(({ secret, readonly, transient }) => !secret && !readonly && !transient)
    .map((description) => [
      ...linesAbout(description, catalog),
      ...entryLines(catalog.slotAt(description.key).spec, format),
    ])
    .map((lines) => lines.map((line) => `${isJson ? '  //' : '#'} ${line}\n`).join(''));
  // Without it, the migrations would take what is uncommented for an old value.
  const { length } = catalog.migrations;
  if (length) blocks.unshift(`${isJson ? '  ' : ''}${format.line('$version', length)}\n`);
  return isJson ? `{\n${blocks.join('\n')}}\n` : blocks.join('\n') || format.blank;
}

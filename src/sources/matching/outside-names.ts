import type { Catalog } from '../../store/catalog.js';
import { lettersOf } from '../../store/spellings.js';
import { pathInto, type ValuePath } from './value-paths.js';
import { wordsIn } from '../../base/words.js';

/** `editor.fontSize` is `--editor.font-size`. */
export function flagFor(key: string): string {
  return `--${key
    .split('.')
    .map((part) => wordsIn(part).join('-').toLowerCase())
    .join('.')}`;
}

/** `APP` and `APP_` are the same prefix. */
export function variablePrefix(prefix: string): string {
  return prefix && !prefix.endsWith('_') ? `${prefix}_` : prefix;
}

/** Where `separator` stands in a name, counted in its letters and digits. */
function breaksIn(name: string, separator: RegExp): number[] {
  let offset = 0;
  return name.split(separator).map((part) => (offset += lettersOf(part).length));
}

/** The settings that a variable's name, less its prefix, may mean. `_` may stand for a dot, and `__` must. */
export function keysOfVariable(catalog: Catalog, name: string): string[] {
  const [may, must] = [breaksIn(name, /[-_.]/), breaksIn(name, /__|\./)];
  const fitting = catalog.spellings.withLettersOf(name).filter(({ text, key }) => {
    const dots = breaksIn(text, /\./);
    return catalog.slots.has(key) && dots.every((dot) => may.includes(dot)) && must.every((dot) => dots.includes(dot));
  });
  return [...new Set(fitting.map(({ key }) => key))];
}

/** The parts of a variable's name. Only `__` or a dot can lead into a value, since an entry's name may hold `_`. */
export function stepsOfVariable(name: string): string[] {
  return name.split(/__|\./);
}

/** The paths that a variable's name may mean, when it names no setting itself. */
export function pathsOfVariable(catalog: Catalog, name: string): ValuePath[] {
  const steps = stepsOfVariable(name);
  for (let length = steps.length - 1; length > 0; length--) {
    const keys = keysOfVariable(catalog, steps.slice(0, length).join('__'));
    if (keys.length) return keys.flatMap((key) => pathInto(catalog.slotAt(key), steps.slice(length), true) ?? []);
  }
  return [];
}

/** A key's variable: `editor.fontSize` is `APP_EDITOR__FONT_SIZE`, unless that fits another key too. */
export function variableFor(catalog: Catalog, prefix: string, key: string): string {
  const spell = (glue: string): string =>
    key
      .split('.')
      .map((part) => wordsIn(part).join(glue).toUpperCase())
      .join('__');
  return variablePrefix(prefix) + spell(keysOfVariable(catalog, spell('_')).length > 1 ? '' : '_');
}

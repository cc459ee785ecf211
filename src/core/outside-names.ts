import type { Catalog } from './catalog.js';
import { looseName } from './suggest.js';
import { wordsIn } from './words.js';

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

const bare = (name: string): string => looseName(name).replaceAll('.', '');

/** Where `separator` stands in a name, counted in its letters and digits. */
function breaksIn(name: string, separator: RegExp): number[] {
  let offset = 0;
  return name.split(separator).map((part) => (offset += bare(part).length));
}

/** Tells which settings a variable's name, less its prefix, may mean. `_` may stand for a dot, and `__` must. */
export function variableMatcher(catalog: Catalog): (name: string) => string[] {
  const spellings = new Map<string, [spelling: string, key: string][]>();
  for (const [key, { spec }] of catalog.slots) {
    for (const spelling of [key, ...(spec.rules.aliases ?? [])]) {
      spellings.set(bare(spelling), [...(spellings.get(bare(spelling)) ?? []), [spelling, key]]);
    }
  }
  return (name) => {
    const [may, must] = [breaksIn(name, /[-_.]/), breaksIn(name, /__|\./)];
    const fitting = (spellings.get(bare(name)) ?? []).filter(([spelling]) => {
      const dots = breaksIn(spelling, /\./);
      return dots.every((dot) => may.includes(dot)) && must.every((dot) => dots.includes(dot));
    });
    return [...new Set(fitting.map(([, key]) => key))];
  };
}

/** Gives each key's variable: `editor.fontSize` is `APP_EDITOR__FONT_SIZE`, unless that fits another key too. */
export function variableNamer(catalog: Catalog, prefix: string): (key: string) => string {
  const matching = variableMatcher(catalog);
  return (key) => {
    const spell = (glue: string): string =>
      key
        .split('.')
        .map((part) => wordsIn(part).join(glue).toUpperCase())
        .join('__');
    return variablePrefix(prefix) + spell(matching(spell('_')).length > 1 ? '' : '_');
  };
}

// The app's own text in the settings window: what is declared, how it is translated, and the links in it.
import type { Part } from '../schema/description.js';
import { parentKey } from '../base/json.js';
import type { Engine } from '../store/engine.js';
import { titleOf } from '../base/words.js';
import type { Dictionary } from './page-options.js';

export type Translate = (text: string) => string;

/** A setting, a part of one, a group or a button. */
export type Worded = Omit<Part, 'type'> & { readonly label?: string; readonly confirm?: string };

function* withParts(whole: Worded): Generator<Worded> {
  yield whole;
  for (const inner of [whole.item ?? [], whole.variants?.options ?? []].flat()) yield* withParts(inner);
  for (const [name, field] of Object.entries(whole.fields ?? {})) yield* withParts({ title: titleOf(name), ...field });
}

/** All that has text to show, as it is declared now. */
export function wordedIn({ catalog }: Engine, buttons: readonly Worded[]): Worded[] {
  const groups = new Set<string>();
  const settings = [...catalog.slots.values()].flatMap(({ spec }) => {
    for (let group = parentKey(spec.key); group; group = parentKey(group)) groups.add(group);
    return [...withParts(spec.describe(undefined))];
  });
  return [...settings, ...Array.from(groups, (key) => catalog.describeGroup(key)), ...buttons];
}

export function textsOf({ title, doc, unit, label, confirm, labels = {}, section, keywords }: Worded): string[] {
  return [title, doc, unit, label, confirm, Object.values(labels), section, keywords].flatMap((text) => text || []);
}

/** Text stays as it is when the app has nothing for it, or throws. */
export function forgiving(translate: Translate | undefined): Translate {
  let hasWarned = false;
  return (text) => {
    try {
      const translation: unknown = translate?.(text);
      return typeof translation === 'string' && translation ? translation : text;
    } catch (error) {
      if (!hasWarned) console.error('prefdict: translate threw', error);
      hasWarned = true;
      return text;
    }
  };
}

export function dictionaryOf(texts: readonly string[], translate: Translate): Dictionary {
  return Array.from(new Set(texts), (text) => [text, translate(text)]);
}

/** Whether `url` is the whole of an https link in a doc, or in its translation. */
export function isLinked(url: string, worded: readonly Worded[], translate: Translate): boolean {
  const holdsIt = (doc: string): boolean => doc.includes(`](${url})`);
  return /^https:\/\/\S+$/.test(url) && worded.some(({ doc }) => doc && (holdsIt(doc) || holdsIt(translate(doc))));
}

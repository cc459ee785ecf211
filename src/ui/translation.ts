import type { Part } from '../schema/description.js';
import { titleOf } from '../base/words.js';
import type { Host } from './host.js';

type Translate = Host['translate'];

/** The app's function, made so that a fault in it costs only the translation. */
export function forgiving(translate: Translate | undefined): Translate {
  return (text) => {
    try {
      const result: unknown = text && translate?.(text);
      return typeof result === 'string' && result ? result : text;
    } catch {
      return text;
    }
  };
}

function mapValues<T>(record: Readonly<Record<string, T>>, map: (value: T, name: string) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]));
}

/** A setting, a part or a button, with all of its text in the user's language. */
export function translated<T extends Part>(original: T, translate: Translate): T {
  const { title, doc, unit, labels, keywords, item, fields, variants } = original;
  const field = (part: Part, name: string): Part => translated({ title: titleOf(name), ...part }, translate);
  return {
    ...original,
    ...(title && { title: translate(title) }),
    ...(doc && { doc: translate(doc) }),
    ...(unit && { unit: translate(unit) }),
    ...(labels && { labels: mapValues(labels, translate) }),
    ...(keywords && { keywords: [keywords].flat().map(translate) }),
    ...(item && { item: translated(item, translate) }),
    ...(fields && { fields: mapValues(fields, field) }),
    ...(variants && {
      variants: { ...variants, options: variants.options.map((each) => translated(each, translate)) },
    }),
  };
}

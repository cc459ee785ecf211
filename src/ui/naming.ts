import type { Description, Part } from '../schema/description.js';
import { fieldOf, partOf, type PartPath } from '../schema/paths.js';
import { isIndex, parentKey } from '../base/json.js';
import { titleOf } from '../base/words.js';
import type { Host } from './host.js';
import { fill } from './strings.js';

/** The setting or the field that something is shown at. Its title is translated already. */
export type About = Pick<Description, 'key' | 'title'>;

/** A setting, or a part inside one, as its user knows it. */
export interface Named {
  readonly title: string;
  readonly part: Part;
}

function descriptionOf({ store }: Host, key: string): Description | undefined {
  try {
    return store.describe(key) as Description;
  } catch {
    // A problem may name a key that is not declared.
    return undefined;
  }
}

export function named(host: Host, key: string | undefined, steps: PartPath, about?: About): Named {
  const { strings, translate } = host;
  if (!key) return { title: about?.title ?? strings.thisSetting, part: {} };
  const description = descriptionOf(host, key);
  let part: Part = description ?? {};
  let title = about?.key === key ? about.title : description ? translate(description.title) : key;
  let path = key;
  for (const step of steps) {
    const field = fieldOf(part, step);
    const isItem = !field && isIndex(step) && part.type !== 'object';
    path += `.${step}`;
    if (about?.key === path) title = about.title;
    else {
      const name = field ? translate(field.title ?? titleOf(step)) : step;
      title = fill(isItem ? strings.item : strings.part, { title, index: Number(step) + 1, part: name });
    }
    part = partOf(part, step) ?? {};
  }
  return { title, part };
}

/** Names settings away from their rows. One whose title others have too, as every plugin's "Enabled", gets its group's. */
export function distinctTitles(host: Host): (key: string) => string {
  const titles = host.store.describe().map(({ title }) => host.translate(title));
  return (key) => {
    const [title, group] = [named(host, key, []).title, parentKey(key)];
    if (!group || titles.indexOf(title) === titles.lastIndexOf(title)) return title;
    return fill(host.strings.part, { title: named(host, group, []).title, part: title });
  };
}

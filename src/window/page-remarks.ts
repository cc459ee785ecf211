// What a row says when another side has a choice for its setting too.
import { TREE } from '../store/api/view.js';
import type { Description } from '../schema/description.js';
import { isOwn } from '../store/slot.js';
import type { Host } from '../ui/host.js';
import { hasPassword } from '../ui/model/shapes.js';
import { stateOf, type LooseStore } from '../ui/model/store.js';
import { fill } from '../ui/strings.js';
import { translated } from '../ui/translation.js';
import { valueInWords } from '../ui/model/differences.js';

export interface Titled {
  readonly title: string;
  readonly store: LooseStore;
}

type Wording = Pick<Host, 'strings' | 'translate'>;

const MAX_VALUE_LENGTH = 80;

/** Whether the store's own file has a say in the value. */
function chooses({ store }: Titled, key: string): boolean {
  // Each side hears of a new key in a message of its own.
  if (!store[TREE].nodes.has(key) && !store[TREE].secrets.has(key)) return false;
  const description = store.describe(key) as Description;
  if (description.merge) return stateOf(store, description).changed;
  const { source, layers } = store.inspect(key);
  return layers.find(isOwn)?.name === source;
}

/** Undefined for a secret, and for what the form masks. */
function valueText({ store }: Titled, key: string, { strings, translate }: Wording): string | undefined {
  const description = translated(store.describe(key) as Description, translate);
  if (description.secret || hasPassword(description)) return undefined;
  const value = store.get(key);
  const text = valueInWords(description, value, { strings, lang: document.documentElement.lang });
  const characters = Array.from(text.slice(0, 2 * MAX_VALUE_LENGTH + 1));
  return characters.length > MAX_VALUE_LENGTH ? `${characters.slice(0, MAX_VALUE_LENGTH).join('')}…` : text;
}

/** `sides` are the user's first, and `shown` is one of them. */
export function remarkOn(key: string, shown: Titled, sides: readonly Titled[], wording: Wording): string | undefined {
  const { strings } = wording;
  const at = sides.indexOf(shown);
  if (at < 0) return undefined;
  const say = (other: Titled, bare: string, withValue: string): string => {
    const value = valueText(other, key, wording);
    return fill(value === undefined ? bare : withValue, { side: other.title, value });
  };
  const stronger = sides.slice(at + 1).findLast((side) => chooses(side, key));
  if (stronger) return say(stronger, strings.overridden, strings.overriddenWith);
  const weaker = sides.slice(0, at).findLast((side) => chooses(side, key));
  return weaker && chooses(shown, key) ? say(weaker, strings.overrides, strings.overridesValue) : undefined;
}

// What an import, a restore or Reset All would do, in terms that a person can check.
import type { Json } from '../../base/json-types.js';
import type { Description, Part } from '../../schema/description.js';
import type { Host } from '../host.js';
import { withVariant } from './variants.js';
import { equal, isCollection, isList, partAt } from '../../base/json.js';
import { labelOf } from '../controls/choice.js';
import { numeralOf } from '../controls/numerals.js';
import { asShown } from '../controls/accelerator.js';
import { fieldsOf, holdsParts, itemOf, summaryOf } from './shapes.js';
import { isKeyList } from './keymap.js';
import { fill } from '../strings.js';
import { stepInto, type Step } from '../../store/changes/ops.js';
import { fieldOf } from '../../schema/paths.js';
import { diff, identify } from '../../store/changes/diff.js';
import type { LooseStore } from './store.js';
import { EDITOR } from '../../store/api/editor.js';
import { entriesOf, nameOfItem } from '../../store/layering/combine.js';
import { translated } from '../translation.js';

type Maybe = Json | undefined;

export interface Difference {
  readonly title: string;
  readonly before: string;
  readonly after: string;
}

const MASK = '••••';
const NONE = '—';
const MOST_CHARACTERS = 200;

/** A value in a few words, as its control would show it. It holds no password. */
export function valueInWords(declared: Part, value: Maybe, host: Pick<Host, 'strings' | 'lang'>): string {
  const { strings, lang } = host;
  const part = withVariant(declared, value);
  if (value === undefined || (value === null && !part.labels?.null)) return strings.notSet;
  if (part.secret || part.control === 'password') return MASK;
  if (!isCollection(value)) {
    if (typeof value === 'boolean') return value ? strings.on : strings.off;
    const text = labelOf(part, value);
    if (typeof value === 'number' && text === String(value))
      return [numeralOf(value, lang), part.unit].join(' ').trim();
    return (part.control === 'shortcut' ? asShown(text) : text).slice(0, MOST_CHARACTERS) || strings.empty;
  }
  const fields = fieldsOf(part);
  const inner = isKeyList(part) ? { control: 'shortcut' as const } : itemOf(part);
  const texts = fields
    ? summaryOf(part, value).map(String)
    : Object.entries(value).map(([name, each]: [string, Json]) => {
        const text = valueInWords(inner, each, host);
        return isList(value) ? text : fill(strings.placed, { place: name, problem: text });
      });
  return texts.join(fields ? ' · ' : ', ').slice(0, MOST_CHARACTERS) || strings.empty;
}

/** An item goes by what it says, since its number means nothing in a list that is changing. */
function nameOf(holder: Part, part: Part, value: Maybe, step: Step, host: Host): string {
  if (typeof step === 'string') return fieldsOf(holder) && fieldOf(holder, step) ? part.title! : labelOf(holder, step);
  return String(summaryOf(part, value, undefined, holder.heading)[0] ?? host.strings.untitled);
}

/** One line for a simple value, and one for each entry, item or field that differs in any other. */
function differencesIn(title: string, declared: Part, before: Maybe, after: Maybe, host: Host): Difference[] {
  const { strings } = host;
  const part = withVariant(declared, after);
  if (equal(before, after) || part.hidden) return [];
  const isOfItems =
    isList(after) && (holdsParts(itemOf(part)) || Math.max(after.length, isList(before) ? before.length : 0) > 5);
  const isAlike = isCollection(before) && isCollection(after) && isList(before) === isList(after);
  const isOtherVariant = !!part.variants && !equal(partAt(before, part.variants.by), partAt(after, part.variants.by));
  if (!isAlike || isOtherVariant || part.secret || (isList(after) && !isOfItems))
    return [{ title, before: valueInWords(part, before, host), after: valueInWords(part, after, host) }];
  const ops = diff(before, after, {});
  const steps = new Set(ops.filter(({ kind }) => kind !== 'move').map(({ at }) => at[0]!));
  const lines = [...steps].flatMap((step): Difference[] => {
    const [old, now] = [stepInto(before, step), stepInto(after, step)];
    const field = typeof step === 'string' && fieldsOf(part) && fieldOf(part, step);
    const inner = field || itemOf(part);
    const named = fill(strings.part, { title, part: nameOf(part, inner, old ?? now, step, host) });
    if (field || (old !== undefined && now !== undefined)) return differencesIn(named, inner, old, now, host);
    const words = (value: Maybe, otherwise: string): string =>
      value === undefined ? otherwise : valueInWords(inner, value, host);
    const own = typeof step === 'string' ? named : title;
    return [{ title: own, before: words(old, NONE), after: words(now, strings.removed) }];
  });
  const isReordered = ops.some(({ kind, at }) => kind === 'move' && at.length === 1);
  return isReordered ? [...lines, { title, before: NONE, after: strings.reordered }] : lines;
}

/** The same for two whole values of a setting. */
export function differencesAt(key: string, title: string, before: Maybe, after: Maybe, host: Host): Difference[] {
  const description = translated(host.store.describe(key) as Description, host.translate);
  return differencesIn(title, description, before, identify(before, after, description), host);
}

export function secretComingBack(title: string, { strings }: Host): Difference {
  return { title, before: strings.secretUnset, after: MASK };
}

/** How many items or entries of a value would be gone after a reset. */
export function entriesLostByReset(store: LooseStore, description: Description): number {
  const { base } = store[EDITOR];
  const { key, tuple, choices } = description;
  const [value, beneath] = [base.valueOf(key), base.beneath(key)];
  if (!isCollection(value) || (tuple ?? choices ?? fieldsOf(withVariant(description, value))) || isKeyList(description))
    return 0;
  const staying = entriesOf(description, beneath);
  const locked = store.inspect(key).lockedEntries ?? [];
  const isLost = ([step, each]: [string, Json]): boolean =>
    !locked.includes(step) && !Object.hasOwn(staying, isList(value) ? nameOfItem(description, each) : step);
  return Object.entries(value).filter(isLost).length;
}

import type { Control, Description, TypeName } from '../../schema/description.js';
import type { Json } from '../../base/json.js';
import { choice, radio, toggle } from './choice.js';
import { clearable } from './clearable.js';
import { list, map } from './collection.js';
import type { ControlView } from './control.js';
import { awaiting, custom } from './custom.js';
import { isNullable, kindsOf } from './kinds.js';
import { number } from './number.js';
import { picker } from './picker.js';
import { keyList, shortcut } from './shortcut.js';
import { color, json, mixed, multiline, password, path, text } from './text.js';
import { suggesting } from './suggesting.js';
import { isKeyList } from '../model/keymap.js';

export type AnyControl = ControlView<unknown>;

const BY_NAME: Readonly<Partial<Record<Control, AnyControl>>> = {
  ...{ switch: toggle, number, choice, radio, text, multiline, color, file: path, folder: path },
  ...{ list, map, json, password },
};

const SAMPLES: Readonly<Partial<Record<TypeName, Json>>> = {
  string: '',
  number: 0,
  boolean: false,
  array: [],
  object: {},
};

/** A value that is not set, or null, is judged by its type. */
export function canShow(control: AnyControl, description: Description, value: Json | undefined): boolean {
  const isBlank = value === undefined || (value === null && isNullable(description));
  if (!isBlank) return control.fits(value, description);
  const kinds = kindsOf(description);
  const samples = kinds.length ? kinds.map((kind) => SAMPLES[kind]!) : Object.values(SAMPLES);
  return samples.some((sample) => control.fits(sample, description));
}

function impliedBy(description: Description): AnyControl[] {
  const kinds = kindsOf(description);
  if (kinds.length === 1) return [toggle, number, suggesting(), text, multiline, keyList(), list, map];
  // Only the JSON editor can reach both a list and a text.
  return kinds.length && !kinds.includes('array') && !kinds.includes('object') ? [mixed] : [];
}

function builtInFor(description: Description, value: Json | undefined): AnyControl {
  const { control: name, choices, optional } = description;
  const asked =
    name === 'shortcut'
      ? shortcut()
      : name === 'text' && description.suggestions
        ? suggesting()
        : name && BY_NAME[name];
  const candidates: (AnyControl | undefined)[] = [asked, ...(choices ? [choice, picker()] : impliedBy(description))];
  const control = candidates.find((each) => each && canShow(each, description, value)) ?? json;
  // These have their own ways to null and to "not set".
  const showsBlanks =
    ([json, list, map] as AnyControl[]).includes(control) ||
    isKeyList(description) ||
    (choices && control.fits(null, description));
  return !showsBlanks && (optional || isNullable(description)) ? clearable(control) : control;
}

/**
 * The control that the rules ask for if it can show the value, otherwise the plainest one that can. It may have a state
 * of its own, so it serves one field only.
 */
export function controlFor(description: Description, value: Json | undefined): AnyControl {
  const { secret, control: name } = description;
  if (secret) return password;
  const builtIn = builtInFor(description, value);
  if (!name?.includes('-')) return builtIn;
  return customElements.get(name) ? custom(name, builtIn.wide) : awaiting(name, builtIn);
}

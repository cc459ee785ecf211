import type { Menu, MenuItem, MenuItemConstructorOptions } from 'electron';
import { messageOf, SettingsError } from '../base/errors.js';
import { equal, isList, partAt, type Json } from '../base/json.js';
import { titleOf } from '../base/words.js';
import { typesOf, type Part } from '../schema/description.js';
import type { AnyPrototype, Path } from '../schema/types.js';
import type { CheckedDict } from '../store/api/checked-dict.js';
import { PART } from '../store/api/handle.js';
import type { Observation } from '../store/api/observation.js';
import { TREE } from '../store/api/view.js';
import { fromElectron } from './electron.js';

export interface MenuItemOptions extends Omit<MenuItemConstructorOptions, 'type' | 'role' | 'checked' | 'submenu'> {
  /** For the setting's title and labels. */
  readonly translate?: (text: string) => string;
}

type Store = CheckedDict<AnyPrototype>;
type Draw = (now: Observation, isDeclared: boolean) => void;

/** An item keeps its drawing alive and the store does not, so a menu that the app drops can be collected. */
const drawings = new WeakMap<MenuItem, Draw>();
const collected = new FinalizationRegistry<() => void>((stop) => stop());

/** Returns the function that draws again. No closure in here may hold the item. */
function follow(store: Store, key: string, draw: WeakRef<Draw>): () => void {
  const tree = store[TREE];
  const setting = tree.address(key).key;
  let now: Observation;
  const redraw = (): void => draw.deref()?.(now, tree.isSetting(setting));
  const unobserve = store.observe(key, (next: object) => (now = next as Observation), { immediate: true });
  // `observe` does not tell of a key that is removed.
  tree.observers.add(redraw);
  collected.register(draw.deref()!, () => {
    unobserve();
    tree.observers.delete(redraw);
  });
  return redraw;
}

/** Electron cannot take an item out of a menu, so a choice that is gone is hidden until it returns. */
function showChoices(
  menu: Menu,
  shown: Map<MenuItem, Json>,
  choices: readonly Json[],
  make: (choice: Json) => MenuItem,
): void {
  const count = menu.items.length;
  for (const item of menu.items) item.visible = false;
  let at = 0;
  for (const choice of choices) {
    const found = menu.items.findIndex((item, index) => index > at && equal(shown.get(item), choice));
    at = found < 0 ? at + 1 : found;
    if (found < 0) menu.insert(at, make(choice));
    shown.set(menu.items[at]!, choice);
    menu.items[at]!.visible = true;
  }
  if (process.platform !== 'darwin' || menu.items.length === count) return;
  // macOS shows the items that the application menu had when it was set.
  const Menu = fromElectron('Menu');
  const holds = (outer: Menu | null | undefined): boolean =>
    outer === menu || !!outer?.items.some(({ submenu }) => holds(submenu));
  if (holds(Menu.getApplicationMenu())) Menu.setApplicationMenu(Menu.getApplicationMenu());
}

function labelOf({ labels }: Part, choice: Json, translate: (text: string) => string): string {
  const text = typeof choice === 'string' ? choice : JSON.stringify(choice);
  const label = partAt(labels, text) as string | undefined;
  return label === undefined ? text : translate(label);
}

/** Electron takes a single `&` for the mark of an access key. */
const asText = (label: string): string => label.replaceAll('&', '&&');

/**
 * A menu item that shows a setting and sets it: a tick for a boolean, and a submenu for choices or a list of them.
 * Put it in a template as it is, since a copy does not follow the store.
 */
export function menuItem<D extends object>(
  config: CheckedDict<D>,
  key: Path<D>,
  { translate, click, ...options }: MenuItemOptions = {},
): MenuItem & MenuItemConstructorOptions {
  const store = config as unknown as Store;
  const path: string = key;
  const [Menu, MenuItem] = [fromElectron('Menu'), fromElectron('MenuItem')];
  const translated = (text: string): string => translate?.(text) || text;
  const part = store[PART](path);
  const isMultiple = !part.choices && typesOf(part).includes('array');
  const offering = isMultiple ? { labels: part.labels, ...part.item } : part;
  if (part.secret || (!offering.choices && !typesOf(part).includes('boolean')))
    throw new SettingsError('declaration', `menuItem needs true or false, or choices, and ${path} has neither`, path);

  const setting = (next: (value: Json | undefined) => Json): MenuItemConstructorOptions => ({
    click(...event) {
      try {
        store.set(path, next(store.get(path)));
      } catch (error) {
        console.warn(`prefdict: the menu could not set ${path}: ${messageOf(error)}`);
      }
      // Electron has moved the tick already, whatever the store said.
      redraw();
      click?.(...event);
    },
  });
  const toggled = (list: Json | undefined, choice: Json): Json => {
    const items = isList(list) ? list : [];
    const others = items.filter((each) => !equal(each, choice));
    return others.length < items.length ? others : [...items, choice];
  };
  const choiceItem = (choice: Json): MenuItem =>
    new MenuItem({
      type: isMultiple ? 'checkbox' : 'radio',
      label: asText(labelOf(offering, choice, translated)),
      ...setting((value) => (isMultiple ? toggled(value, choice) : choice)),
    });
  // Electron wants one radio of a group ticked. This hidden one is, while the value is none of the choices.
  const submenu = offering.choices && Menu.buildFromTemplate([{ type: 'radio', label: '', visible: false }]);
  const item = new MenuItem({
    ...options,
    label: options.label ?? asText(translated(part.title ?? titleOf(path))),
    ...(submenu ? { submenu } : { type: 'checkbox', ...setting((value) => value !== true) }),
  });

  const shown = new Map<MenuItem, Json>();
  const draw: Draw = ({ value, locked, choices = [] }, isDeclared) => {
    item.enabled = isDeclared && !locked && options.enabled !== false;
    if (!submenu) return void (item.checked = value === true);
    showChoices(submenu, shown, choices, choiceItem);
    submenu.items[0]!.checked = true;
    for (const [each, choice] of shown) {
      each.enabled = item.enabled;
      if (isMultiple) each.checked = isList(value) && value.some((chosen) => equal(chosen, choice));
      // Assigning anything to a radio ticks it, even false.
      else if (each.visible && equal(value, choice)) each.checked = true;
    }
  };
  drawings.set(item, draw);
  const redraw = follow(store, path, new WeakRef(draw));
  redraw();
  return item as MenuItem & MenuItemConstructorOptions;
}

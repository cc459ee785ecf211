// A form in jsdom, and a user's hands on it.
import { CheckedDict } from 'prefdict';
import 'prefdict/ui';
import { connectByHand } from './wire.js';

const textOf = (element) => element?.textContent.replace(/\s+/g, ' ').trim();
const nameOf = (element) => element.getAttribute('aria-label') ?? textOf(element.labels?.[0] ?? element);

/** Drawing takes a microtask for the form, and another for its rows. */
export async function drawn() {
  for (let turn = 0; turn < 20; turn++) await null;
}

async function send(element, event) {
  element.dispatchEvent(event);
  await drawn();
  return event;
}

const bubbling = { bubbles: true, cancelable: true, composed: true };
export const click = (element, detail = 1) => send(element, new MouseEvent('click', { ...bubbling, detail }));
export const press = (element, key, more) => send(element, new KeyboardEvent('keydown', { ...bubbling, key, ...more }));
export const type = (field, value) => send(Object.assign(field, { value }), new Event('input', bubbling));
export const enter = (field, text) => type(field, text).then(() => press(field, 'Enter', { ctrlKey: true }));

/**
 * A form on a store, or on the store that these options declare. Main answers `'at once'`, or `'late'`, which is when
 * the test says so. With `'direct'` the form is on the store itself.
 */
export async function openForm(declared, timing = 'at once', properties = {}) {
  const main = declared.describe ? declared : new CheckedDict(declared);
  const wire = timing === 'direct' ? undefined : await connectByHand(main);
  if (timing === 'at once') {
    wire.up.queue.push = (text) => queueMicrotask(() => wire.up.listener({ data: text }));
    wire.down.queue.push = (text) => queueMicrotask(() => wire.down.listener({ data: text }));
  }
  const element = Object.assign(document.createElement('prefdict-form'), { store: wire?.replica ?? main }, properties);
  document.body.append(element);
  await drawn();

  const all = (selector, scope = element.shadowRoot) => [...scope.querySelectorAll(selector)];
  const find = (selector) => element.shadowRoot.querySelector(selector);
  const named = (selector) => (name, scope) =>
    all(selector, scope).find((each) => (name.test ? name.test(nameOf(each)) : nameOf(each) === name));
  const row = (key) => find(`prefdict-row[data-key="${key}"]`);
  return {
    ...{ main, wire, element, all, find, row },
    button: named('button'),
    field: named(':is(input, select, textarea):not([type=range])'),
    texts: (selector, scope) => all(selector, scope).map(textOf),
    errors: (scope) => all('.error', scope).map(textOf),
    keys: () => all('prefdict-row').map(({ dataset }) => dataset.key),
    add: (key) => click(all('.add', row(key)).at(-1)),
    search: (query) => type(find('.find [type=search]'), query),
    undo: () => press(find('.layout'), 'z', { ctrlKey: true }),
    redo: () => press(find('.layout'), 'y', { ctrlKey: true }),
    async answer() {
      wire?.drain();
      await drawn();
    },
  };
}

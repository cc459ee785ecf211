// @vitest-environment jsdom
// A form whose user goes on while a busy main has yet to answer.
import { CheckedDict, setting } from 'prefdict';
import 'prefdict/ui';
import { expect, it, onTestFinished, vi } from 'vitest';
import { sleep } from './support/index.js';
import { connectByHand } from './support/wire.js';

/** Only main can run this rule, so the replica keeps the old value until it hears back. */
const ruled = (value) => setting(value, { validate: (text) => text !== '' });
const defaults = { name: ruled('anonymous'), city: ruled('Paris'), size: setting(10, { range: [0, 100] }) };

async function formWithBusyMain(actions) {
  const main = new CheckedDict({ defaults });
  const { replica, up, down, drain } = await connectByHand(main);
  const form = Object.assign(document.createElement('prefdict-form'), { store: replica, actions });
  document.body.append(form);
  onTestFinished(() => form.remove());
  await sleep(0);

  const fieldOf = (key) => form.shadowRoot.querySelector(`[data-key=${key}] input`);
  const send = (element, event) => (element.dispatchEvent(event), sleep(0));
  const press = (key, pressed, more) =>
    send(fieldOf(key), new KeyboardEvent('keydown', { key: pressed, bubbles: true, cancelable: true, ...more }));
  const type = (key, value) => send(Object.assign(fieldOf(key), { value }), new Event('input', { bubbles: true }));
  const buttonNamed = (name) =>
    [...form.shadowRoot.querySelectorAll('button')].find(
      (each) => (each.ariaLabel ?? each.textContent.trim()) === name,
    );
  return {
    main,
    press,
    type,
    enter: (key, value) => type(key, value).then(() => press(key, 'Enter')),
    undo: () => press('name', 'z', { ctrlKey: true }),
    click: (name) => send(buttonNamed(name), new MouseEvent('click')),
    async answer() {
      do await Promise.resolve(drain()).then(() => sleep(0));
      while (up.queue.length || down.queue.length);
    },
  };
}

it('takes the old text when it is typed back', async () => {
  const { main, enter, answer } = await formWithBusyMain();
  const names = [];
  main.subscribe('name', (name) => names.push(name));
  await enter('name', 'Ada');
  await enter('name', 'anonymous');
  await answer();
  expect(names).toEqual(['Ada', 'anonymous']);
});

it.each([
  ['a reset', ({ click }) => click('Reset Name')],
  ['an undo', ({ undo }) => undo()],
])('takes text that is typed back after %s', async (_, takeBack) => {
  const form = await formWithBusyMain();
  await form.enter('name', 'Ada').then(form.answer);
  await takeBack(form);
  await form.enter('name', 'Ada').then(form.answer);
  expect(form.main.get('name')).toBe('Ada');
});

it('leaves no edit of text that is typed back while another setting waits', async () => {
  const { main, enter, type, press, answer } = await formWithBusyMain();
  await enter('name', 'Ada');
  for (const text of ['Parisian', 'Paris']) await type('city', text);
  await press('city', 'z', { ctrlKey: true }).then(answer);
  expect(main.diff()).toEqual({});
});

it('keeps typing that began after an undo', async () => {
  const { main, enter, type, press, undo, answer } = await formWithBusyMain();
  await enter('name', 'Ada').then(answer);
  await undo();
  await type('city', 'Rome').then(answer);
  await press('city', 'Enter').then(answer);
  expect(main.diff()).toEqual({ city: 'Rome' });
});

it('applies an edit after the undo that came before it', async () => {
  const { main, enter, undo, answer } = await formWithBusyMain();
  await enter('name', 'Ada');
  await undo();
  await enter('name', 'Grace').then(answer);
  expect(main.get('name')).toBe('Grace');
  await undo().then(answer);
  expect(main.get('name')).toBe('anonymous');
});

it('keeps a move of a slider that follows Escape', async () => {
  const { main, type, press, answer } = await formWithBusyMain();
  await type('size', '50');
  await press('size', 'Escape');
  await type('size', '20').then(answer);
  expect(main.get('size')).toBe(20);
});

it('has the latest edit in an export', async () => {
  const exportSettings = vi.fn(async () => true);
  const { enter, click, answer } = await formWithBusyMain({ exportSettings });
  await enter('name', 'Ada');
  await click('Export…').then(answer);
  expect(exportSettings.mock.calls).toEqual([[{ $version: 0, name: 'Ada' }]]);
});

it('resets all that came before Reset All, and nothing after', async () => {
  const { main, enter, click, answer } = await formWithBusyMain();
  await enter('name', 'Ada');
  await click('Reset All…').then(answer);
  await click('Reset All');
  await enter('city', 'Rome').then(answer);
  expect(main.diff()).toEqual({ city: 'Rome' });
});

// @vitest-environment jsdom
import { CheckedDict, setting } from 'prefdict';
import 'prefdict/ui';
import { afterEach, expect, it } from 'vitest';

const drawn = () => new Promise((resolve) => setTimeout(resolve));

afterEach(() => {
  document.body.replaceChildren();
  document.documentElement.removeAttribute('lang');
});

/** A form with the one setting `n`, in a page of this language. */
async function formIn(lang, n = 7, parent = document.body) {
  if (lang !== undefined) document.documentElement.lang = lang;
  const store = new CheckedDict({ defaults: { n } });
  const form = parent.appendChild(Object.assign(document.createElement('prefdict-form'), { store }));
  await drawn();
  const find = (selector = '.control [type=text]') => form.shadowRoot.querySelector(selector);
  async function type(value, field = find()) {
    Object.assign(field, { value }).dispatchEvent(new Event('input', { bubbles: true }));
    await drawn();
  }
  async function press(key) {
    find().dispatchEvent(new KeyboardEvent('keydown', { key, bubbles: true, cancelable: true }));
    await drawn();
  }
  const enter = (text) => type(text).then(() => press('Enter'));
  return { form, store, find, type, press, enter, error: () => find('[role=alert]')?.textContent };
}

it.each([
  ['de', { '4.000': 4000, '1.234.567,5': 1234567.5, '4,000': 4, ',5': 0.5, '4 000': 4000, '1,5e-7': 1.5e-7 }],
  ['en', { '4,000': 4000, '4.000': 4, '+1.': 1, '\u22123': -3, ' 1e3 ': 1000, '007': 7, '१२.५': 12.5 }],
  ['fr', { '1\u202f234,5': 1234.5, '1\u00a0234': 1234, '1 234 567': 1234567 }],
  ['es', { '4.000': 4000 }],
  ['de-CH', { '1’234.5': 1234.5, "4'000": 4000 }],
  ['hi', { '१२,३४,५६७': 1234567 }],
  ['ar', { '١٬٢٣٤٫٥': 1234.5, '\u061c-٣': -3, '٢.٥': 2.5 }],
  ['fa', { '\u200e\u2212۱۲٫۵': -12.5 }],
  ['ja', { '－１，２３４．５': -1234.5 }],
  ['de_DE', { '4.000': 4000 }],
  ['not a language', { '4.000': 4 }],
  [undefined, { '4.000': 4 }],
])('reads numbers as %s writes them', async (lang, numbers) => {
  const { store, enter, error } = await formIn(lang);
  for (const [text, number] of Object.entries(numbers)) {
    await enter(text);
    expect([text, store.get('n'), error()]).toEqual([text, number, undefined]);
  }
});

it.each([
  ['de', ['1.5', '0.500', '4.00', '4.0000', '1234.567', '4.', '.500', '1,234.5', '1 234.567', '1.500e3', '1,2,3']],
  ['en', ['1,5', '12,34,567', '1 2', '0.123 456', '0x10', '2²', '½', '--1', '-', '.', 'e3', 'Infinity']],
  ['en', ['9007199254740993', '1e-400', '1e400']],
  ['fr', ['1.500', '1.5']],
  ['ar', ['١,٥٠٠', '١،٥', '١٬٥']],
])('refuses what is in doubt in %s', async (lang, texts) => {
  const { store, enter, error } = await formIn(lang);
  for (const text of texts) {
    await enter(text);
    expect([text, store.get('n'), error()]).toEqual([text, 7, 'N must be a number']);
  }
});

it.each(['de', 'en', 'fr', 'de-CH', 'ar-EG', 'ar-MA', 'fa', 'ps', 'mr', 'sv'])(
  'shows numbers so that they read back the same in %s',
  async (lang) => {
    const { store, find, enter } = await formIn(lang);
    for (const number of [1.125, -1234.5, 4000, 1.5e-7, 1.25e21, 0.1 + 0.2, 2 ** 60]) {
      store.set('n', number);
      await drawn();
      const shown = find().value;
      await enter('0');
      await enter(shown);
      expect(store.get('n')).toBe(number);
    }
  },
);

it('keeps to the language in the slider, the arrow keys and the bounds of a refusal', async () => {
  const { store, find, type, press, enter, error } = await formIn('de', setting(1, { range: [0.125, 2], step: 0.125 }));
  await press('ArrowUp');
  expect([store.get('n'), find().value, find('[type=range]').value]).toEqual([1.125, '1,125', '1.125']);
  await type('1.375', find('[type=range]'));
  expect([store.get('n'), find().value]).toEqual([1.375, '1,375']);
  await enter('1.125');
  expect(error()).toContain('0,125');
});

it('steps only from a number that it can read, and keeps the digits of a long one', async () => {
  const { store, type, press } = await formIn('de');
  await type('40.00');
  await press('ArrowUp');
  expect(store.get('n')).toBe(7);
  await type('1234567890123');
  await press('ArrowUp');
  expect(store.get('n')).toBe(1234567890124);
});

it.each([
  ['a list', [1.125], [4000]],
  ['an optional number', setting(1.125, { type: ['number', 'null'] }), 4000],
  ['a number or a text', setting(1.125, { type: ['number', 'string'] }), 4000],
])('does the same in %s', async (_name, declared, saved) => {
  const { store, find, enter } = await formIn('de', declared);
  expect(find().value).toBe('1,125');
  await enter('4.000');
  expect(store.get('n')).toEqual(saved);
});

it('leaves JSON as JSON', async () => {
  const { find } = await formIn('de', setting(1.125, { control: 'json' }));
  expect(find('textarea').value).toBe('1.125');
});

it('takes the nearest lang, and drops text that was typed in another', async () => {
  const outer = document.body.appendChild(document.createElement('div'));
  const { form, store, find, type, press } = await formIn('de', 1.125, outer.attachShadow({ mode: 'open' }));
  expect(find().value).toBe('1,125');
  form.lang = 'en';
  await drawn();
  await type('1.126');
  form.removeAttribute('lang');
  await drawn();
  await press('Enter');
  expect([store.get('n'), find().value]).toEqual([1.125, '1,125']);
  outer.lang = 'en';
  await drawn();
  expect(find().value).toBe('1.125');
});

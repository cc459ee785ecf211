// @vitest-environment happy-dom
import { CheckedDict, setting } from 'prefdict';
import { override } from 'prefdict/layers';
import { useField } from 'prefdict/react';
import { fieldStore } from 'prefdict/svelte';
import { useField as useVueField } from 'prefdict/vue';
import { act, createElement, StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { flushSync, mount } from 'svelte';
import { describe, expect, it } from 'vitest';
import { createApp, nextTick } from 'vue/dist/vue.cjs.js';
import Size from './support/Size.svelte';
import { connectLive } from './support/wire.js';

globalThis.IS_REACT_ACT_ENVIRONMENT = true;

const defaults = {
  size: setting(14, { range: [8, 72] }),
  name: setting('', { adapt: (text) => text.trim() }),
  rate: setting(1, { choices: [0.5, 1, 2] }),
  goal: setting(undefined, { type: 'number' }),
};

/** Each draws an input, and beside it the error. */
const FRAMEWORKS = {
  async React(store, key, target) {
    function Input() {
      const field = useField(store, key);
      return [createElement('input', { key: 1, ...field.input }), field.error?.message];
    }
    await act(() => createRoot(target).render(createElement(StrictMode, null, createElement(Input))));
    return act;
  },
  Vue(store, key, target) {
    const template =
      '<input v-model="field.text" :disabled="field.locked" @blur="field.leave">{{ field.error?.message }}';
    createApp({ template, setup: () => ({ field: useVueField(store, key) }) }).mount(target);
    return (work) => work().then(() => nextTick());
  },
  Svelte(store, key, target) {
    mount(Size, { target, props: { field: fieldStore(store, key) } });
    flushSync();
    return (work) => work().then(() => flushSync());
  },
};

describe.each(
  Object.keys(FRAMEWORKS).flatMap((name) => ['a store', 'a replica', 'a stage'].map((over) => [name, over])),
)('%s over %s', (name, over) => {
  async function setUp(key) {
    const dict = new CheckedDict({ defaults });
    const { replica, settled } = await connectLive(dict);
    const store = over === 'a store' ? dict : over === 'a replica' ? replica : replica.stage();
    const target = document.body.appendChild(document.createElement('div'));
    const drawn = await FRAMEWORKS[name](store, key, target);
    const input = target.querySelector('input');
    const after = (work) => drawn(async () => void (work(), await settled(), await settled()));
    const type = (text) =>
      after(() => {
        // React hears only of a value that was set past its own setter.
        Reflect.set(HTMLInputElement.prototype, 'value', text, input);
        input.dispatchEvent(new Event('input', { bubbles: true }));
      });
    const leave = () =>
      after(() => ['blur', 'focusout'].map((type) => input.dispatchEvent(new Event(type, { bubbles: true }))));
    return {
      dict,
      store,
      input,
      after,
      type,
      leave,
      seen: () => [input.value, target.textContent.trim(), store.get(key)],
    };
  }

  it('keeps the 1 of 16, and says why it is not stored', async () => {
    const { type, leave, seen } = await setUp('size');
    await type('1');
    await leave();
    expect(seen()).toEqual(['1', 'size must be between 8 and 72, not 1', 14]);
    await type('');
    expect(seen()).toEqual(['', 'size must be a number, not ""', 14]);
    await type('16');
    expect(seen()).toEqual(['16', '', 16]);
  });

  it('takes back what it stored on the way to a text that is left refused', async () => {
    const { type, leave, seen } = await setUp('size');
    for (const text of ['1', '10', '100']) await type(text);
    await leave();
    expect(seen()).toEqual(['100', 'size must be between 8 and 72, not 100', 14]);
  });

  it("gives way to another writer's value, and to a lock", async () => {
    const { dict, input, after, type, seen } = await setUp('size');
    await type('1');
    await after(() => dict.set('size', 20));
    expect(seen()).toEqual(['20', '', 20]);
    await type('2');
    await after(() => override(dict, { size: 20 }));
    expect([...seen(), input.disabled]).toEqual(['20', '', 20, true]);
  });

  it('shows what a rule made of the text only once it is left', async () => {
    const { type, leave, seen } = await setUp('name');
    await type('Ada ');
    expect(seen()).toEqual(['Ada ', '', 'Ada']);
    await leave();
    expect(seen()).toEqual(['Ada', '', 'Ada']);
  });
});

it('gives the choices, reads one from its text, and unsets what is optional', async () => {
  const dict = new CheckedDict({ defaults });
  const [rate, goal] = [useVueField(dict, 'rate'), useVueField(dict, 'goal')];
  rate.text = '0.5';
  goal.text = 5;
  expect([rate.choices, rate.value, goal.value]).toEqual([[0.5, 1, 2], 0.5, 5]);
  goal.text = '';
  expect(dict.get('goal')).toBeUndefined();
});

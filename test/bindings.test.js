// @vitest-environment happy-dom
import { CheckedDict, setting } from 'prefdict';
import { useSetting } from 'prefdict/react';
import { settingStore } from 'prefdict/svelte';
import { useSetting as useVueSetting } from 'prefdict/vue';
import { act, createElement, StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { flushSync, mount, unmount } from 'svelte';
import { describe, expect, it, vi } from 'vitest';
import { createApp, nextTick, reactive } from 'vue/dist/vue.cjs.js';
import Editor from './support/Editor.svelte';
import { connectByHand } from './support/wire.js';

globalThis.IS_REACT_ACT_ENVIRONMENT = true;

const defaults = { editor: { fontSize: setting(14, { range: [8, 72] }), wordWrap: true }, shortcuts: setting({}) };

function type(input, text) {
  input.value = text;
  input.dispatchEvent(new Event('input', { bubbles: true }));
}

describe.each(['a CheckedDict', 'a replica'])('over %s', (kind) => {
  async function setUp() {
    const dict = new CheckedDict({ defaults });
    const { replica: store = dict, drain } = kind === 'a replica' ? await connectByHand(dict) : {};
    const settle = async () => {
      drain?.();
      await new Promise((resolve) => setTimeout(resolve));
    };
    return { dict, store, settle, target: document.body.appendChild(document.createElement('div')) };
  }

  it('React renders again only for its own key, and its setter tells of a refusal', async () => {
    const { dict, store, settle, target } = await setUp();
    let setSize;
    const Size = vi.fn(() => {
      const [size, set] = useSetting(store, 'editor.fontSize');
      setSize = set;
      return size;
    });
    await act(() => createRoot(target).render(createElement(StrictMode, null, createElement(Size))));
    Size.mockClear();
    await act(() => (dict.set('editor.wordWrap', false), settle()));
    expect(Size).not.toHaveBeenCalled();
    await act(() => (dict.set('editor.fontSize', 20), settle()));
    expect(target.textContent).toBe('20');
    await act(() => Promise.all([setSize((size) => size + 1), setSize((size) => size + 1), settle()]));
    expect([target.textContent, dict.get('editor.fontSize')]).toEqual(['22', 22]);
    await expect(Promise.all([setSize(900), settle()])).rejects.toThrow('between 8 and 72');
  });

  it('Vue binds with v-model, takes reactive objects, and lets go when unmounted', async () => {
    const { dict, store, settle, target } = await setUp();
    const refused = vi.fn();
    let refs;
    const app = createApp({
      setup: () =>
        (refs = { size: useVueSetting(store, 'editor.fontSize', refused), map: useVueSetting(store, 'shortcuts') }),
      template: '<input v-model.number="size"><p>{{ size }}</p>',
    });
    app.mount(target);
    type(target.querySelector('input'), '20');
    refs.map.value = reactive({ save: 'Ctrl+S' });
    await settle();
    expect(dict.diff()).toEqual({ 'editor.fontSize': 20, shortcuts: { save: 'Ctrl+S' } });
    dict.set('editor.fontSize', 30);
    refs.size.value = 900;
    await settle();
    await nextTick();
    expect(target.textContent).toBe('30');
    expect(refused.mock.calls).toMatchObject([[{ code: 'invalid-value' }]]);
    app.unmount();
    dict.set('editor.fontSize', 40);
    await settle();
    expect(refs.size.value).toBe(30);
  });

  it('Svelte binds into a group, and only the changed setting becomes a choice', async () => {
    const { dict, store, settle, target } = await setUp();
    const refused = vi.fn();
    const editor = settingStore(store, 'editor', refused);
    const component = mount(Editor, { target, props: { editor } });
    flushSync();
    type(target.querySelector('input'), '20');
    await settle();
    expect([dict.get('editor.fontSize'), dict.inspect('editor.wordWrap').source]).toEqual([20, 'default']);
    dict.set('editor.fontSize', 30);
    await settle();
    editor.update((value) => ({ ...value, fontSize: 900 }));
    await settle();
    expect(target.textContent.trim()).toBe('30');
    expect(refused.mock.calls).toMatchObject([[{ code: 'invalid-value' }]]);
    await unmount(component);
  });
});

// A server renders and never unmounts, so a binding must not wait for that to let go of its store.
import { CheckedDict } from 'prefdict';
import { useSetting } from 'prefdict/react';
import { settingStore } from 'prefdict/svelte';
import { useSetting as useVueSetting } from 'prefdict/vue';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { compile } from 'svelte/compiler';
import * as svelteServer from 'svelte/internal/server';
import { render } from 'svelte/server';
import { expect, it } from 'vitest';
import { createSSRApp, h, onServerPrefetch } from 'vue';
import { renderToString as renderVue } from 'vue/server-renderer';

/** An import of a .svelte file would be compiled for a browser. */
function svelteComponent(source) {
  const { code } = compile(source, { generate: 'server' }).js;
  return new Function('$', code.replace(/^import .*/gm, '').replace('export default', 'return'))(svelteServer);
}

const Editor = svelteComponent('<script>const { editor } = $props();</script>{$editor.fontSize}');

function countingStore() {
  const dict = new CheckedDict({ defaults: { editor: { fontSize: 14, wordWrap: true } } });
  const store = {
    subscriptions: 0,
    get: (key) => dict.get(key),
    update: (change) => dict.update(change),
    subscribe(key, listener) {
      const unsubscribe = dict.subscribe(key, listener);
      store.subscriptions++;
      return () => (store.subscriptions--, unsubscribe());
    },
  };
  return store;
}

function vueApp(store, prefetch = () => {}) {
  return createSSRApp({
    setup() {
      const size = useVueSetting(store, 'editor.fontSize');
      onServerPrefetch(() => prefetch(size));
      return () => h('p', size.value);
    },
  });
}

it.each([
  ['Vue', (store) => renderVue(vueApp(store))],
  ['React', (store) => renderToString(createElement(() => useSetting(store, 'editor.fontSize')[0]))],
  ['Svelte', (store) => render(Editor, { props: { editor: settingStore(store, 'editor') } }).body],
])('%s leaves no subscription behind', async (_name, renderWith) => {
  const store = countingStore();
  expect(await renderWith(store)).toContain('14');
  expect(store.subscriptions).toBe(0);
});

it('Vue renders what was written after setup, through the ref or not', async () => {
  const store = countingStore();
  const app = vueApp(store, (size) => {
    size.value++;
    store.update({ 'editor.fontSize': size.value * 2 });
  });
  expect(await renderVue(app)).toBe('<p>30</p>');
});

// @vitest-environment happy-dom
import fc from 'fast-check';
import { CheckedDict, setting } from 'prefdict';
import { connectPort, servePort } from 'prefdict/bridge';
import { useSetting } from 'prefdict/react';
import { settingStore } from 'prefdict/svelte';
import { useSetting as useVueSetting } from 'prefdict/vue';
import { act, createElement } from 'react';
import { createRoot } from 'react-dom/client';
import { flushSync, mount, unmount } from 'svelte';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import Editor from './support/Editor.svelte';
import { connectByHand } from './support/wire.js';

globalThis.IS_REACT_ACT_ENVIRONMENT = true;

const defaults = {
  form: {
    name: setting('abcdef', { validate: (name) => !name.includes('!') || 'no shouting' }),
    title: setting('', { adapt: (title) => title.trim() }),
    count: setting(0, { schema: z.number().refine((count) => count !== 13) }),
    tags: setting([], { validate: (tags) => !tags.includes('!') || 'no shouting' }),
    fontSize: setting(14, { range: [8, 72] }),
    level: setting(1, { range: [0, 9], adapt: (level) => Math.min(9, Number(level)) }),
  },
};

async function connect() {
  const dict = new CheckedDict({ defaults });
  return { dict, ...(await connectByHand(dict)) };
}

const statusesOf = async (writes) => (await Promise.allSettled(writes)).map(({ status }) => status);
const append = (store, tag) => store.update((draft) => void draft.form.tags.push(tag));
const ignore = () => {};

describe('a recipe', () => {
  it('builds on writes that get and subscribers do not see yet, in a scope too', async () => {
    const { dict, replica, drain } = await connect();
    const heard = vi.fn();
    replica.subscribe(heard);
    append(replica, 'a');
    replica.scope('form').update((draft) => void draft.tags.push('b'));
    append(replica, 'c');
    expect([replica.get('form.tags'), heard.mock.calls]).toEqual([[], []]);
    drain();
    expect(dict.get('form.tags')).toEqual(['a', 'b', 'c']);
  });

  it('is not refused for an item that an earlier, refused write added', async () => {
    const { dict, replica, drain } = await connect();
    const writes = ['a', '!', 'b'].map((tag) => append(replica, tag));
    drain();
    writes.push(append(replica, 'c'));
    drain();
    expect(await statusesOf(writes)).toEqual(['fulfilled', 'rejected', 'fulfilled', 'fulfilled']);
    expect(dict.get('form.tags')).toEqual(['a', 'b', 'c']);
  });

  it('does not build on a write that main is bound to refuse', async () => {
    const { dict, replica, drain } = await connect();
    replica.update({ 'form.fontSize': 900, 'form.tags': ['a'] }).catch(ignore);
    replica.set('form.count', null).catch(ignore);
    replica.update(({ form }) => void (form.fontSize++, form.tags.push(form.count.toFixed())));
    drain();
    expect(dict.diff()).toEqual({ 'form.fontSize': 15, 'form.tags': ['0'] });
  });

  it('can undo a pending write in place', async () => {
    const { dict, replica, drain } = await connect();
    replica.set('form.tags', ['a']);
    replica.update((draft) => void draft.form.tags.pop());
    drain();
    expect(dict.get('form.tags')).toEqual([]);
  });

  it('builds on a pending reset', async () => {
    const { dict, replica, drain } = await connect();
    dict.set('form.tags', ['old']);
    drain();
    replica.reset('form');
    append(replica, 'a');
    drain();
    expect(dict.get('form.tags')).toEqual(['a']);
  });

  it('builds on an accepted write while a missed message is made up for', async () => {
    const { dict, replica, up, down, drain } = await connect();
    dict.set('form.count', 1);
    down.queue.length = 0;
    const writes = [append(replica, 'a')];
    up.step();
    down.step();
    writes.push(append(replica, 'b'));
    drain();
    await Promise.all(writes);
    expect(replica.get('form')).toMatchObject({ count: 1, tags: ['a', 'b'] });
    expect(replica.snapshot).toEqual(dict.snapshot);
  });
});

/** Each gives what a component shows, and a way to write a function of the current value. */
const BINDINGS = {
  React(store, key) {
    let value, set;
    const Component = () => void ([value, set] = useSetting(store, key));
    act(() => createRoot(document.createElement('div')).render(createElement(Component)));
    return { shown: () => value, change: (next) => act(() => void set(next).catch(ignore)) };
  },
  Vue(store, key) {
    const ref = useVueSetting(store, key, ignore);
    return { shown: () => ref.value, change: (next) => (ref.value = next(ref.value)) };
  },
  Svelte(store, key) {
    let value;
    const { subscribe, update } = settingStore(store, key, ignore);
    subscribe((next) => (value = next));
    return { shown: () => value, change: update };
  },
};

describe.each(Object.entries(BINDINGS))('%s', (_, bind) => {
  it.each(['replica', 'dict'])('shares its writes between components, scopes and groups of a %s', async (kind) => {
    const wire = await connect();
    const store = wire[kind];
    const [whole, scoped, group] = [bind(store, 'form.count'), bind(store.scope('form'), 'count'), bind(store, 'form')];
    whole.change((count) => count + 1);
    scoped.change((count) => count + 1);
    group.change((form) => ({ ...form, count: form.count + 1 }));
    expect([whole.shown(), scoped.shown(), group.shown().count]).toEqual([3, 3, 3]);
    act(wire.drain);
    expect(wire.dict.diff()).toEqual({ 'form.count': 3 });
  });

  it("keeps the latest text through an adapted answer and another window's write", async () => {
    const { dict, replica, up, down, drain } = await connect();
    const title = bind(replica, 'form.title');
    dict.set('form.title', 'other');
    for (const typed of ['a ', 'b ']) title.change((text) => text + typed);
    up.step();
    act(() => (down.step(), down.step()));
    expect([title.shown(), replica.get('form.title')]).toEqual(['a b ', 'a']);
    act(drain);
    expect(title.shown()).toBe('a b');
  });

  it.each([5, 900, '5'])('writes the old value back over a pending %j', async (level) => {
    const { dict, replica, drain } = await connect();
    const form = bind(replica, 'form');
    form.change((values) => ({ ...values, level }));
    form.change((values) => ({ ...values, level: 1 }));
    act(drain);
    expect([dict.get('form.level'), form.shown().level]).toEqual([1, 1]);
  });

  it("leaves a refused draft and another window's setting out of a write to their group", async () => {
    const { dict, replica, drain } = await connect();
    const form = bind(replica, 'form');
    dict.set('form.title', 'other');
    form.change((values) => ({ ...values, name: '!' }));
    form.change((values) => ({ ...values, count: 1 }));
    act(drain);
    expect(dict.diff()).toEqual({ 'form.title': 'other', 'form.count': 1 });
    expect(form.shown()).toEqual(dict.get('form'));
  });

  it('moves a computed setting of a group as it does over a CheckedDict', async () => {
    const box = { width: 1, height: setting(2, { computed: (get) => get('box.width') * 2 }) };
    const [dict, served] = [0, 1].map(() => new CheckedDict({ defaults: { box } }));
    const { replica, drain } = await connectByHand(served);
    for (const store of [dict, replica]) bind(store, 'box').change((values) => ({ ...values, width: 5 }));
    act(drain);
    expect(served.diff()).toEqual(dict.diff());
  });

  it('drops its draft when the connection is lost', async () => {
    const { port1, port2 } = new MessageChannel();
    servePort(new CheckedDict({ defaults }), port1);
    const replica = await connectPort(port2);
    const name = bind(replica, 'form.name');
    port1.close();
    name.change(() => 'x');
    expect(name.shown()).toBe('x');
    await act(() => replica.reset().catch(ignore));
    expect(name.shown()).toBe('abcdef');
  });
});

it('Vue builds on a write that it made inside a listener', () => {
  const dict = new CheckedDict({ defaults });
  const count = useVueSetting(dict, 'form.count');
  dict.subscribe('form.name', () => (count.value++, count.value++));
  dict.set('form.name', 'x');
  expect(dict.get('form.count')).toBe(2);
});

it('a binding holds no draft of a setting that the window may only read', async () => {
  const { replica, drain } = await connectByHand(new CheckedDict({ defaults }), { allow: 'read' });
  const name = BINDINGS.Vue(replica, 'form.name');
  name.change(() => 'x');
  expect(name.shown()).toBe('abcdef');
  drain();
});

it('drops a write that could not be posted', async () => {
  const { dict, replica, up, drain } = await connect();
  vi.spyOn(up.queue, 'push').mockImplementationOnce(() => {
    throw new Error('The port is gone');
  });
  await expect(append(replica, 'a')).rejects.toThrow('The port is gone');
  dict.set('form.tags', ['main']);
  drain();
  append(replica, 'b');
  drain();
  expect(dict.get('form.tags')).toEqual(['main', 'b']);
});

it.each(['replica', 'dict'])('Svelte gets a fresh copy when a %s refuses one that it changed', async (kind) => {
  const wire = await connect();
  const refused = vi.fn();
  const editor = settingStore(wire[kind], 'form', refused);
  const target = document.createElement('div');
  const component = mount(Editor, { target, props: { editor } });
  flushSync();
  let copy;
  editor.subscribe((value) => (copy = value));
  for (const change of [{ fontSize: 900 }, { name: '!' }, { count: 1 }]) {
    editor.set(Object.assign(copy, change));
    wire.drain();
    expect(copy).toEqual(wire.dict.get('form'));
  }
  const input = Object.assign(target.querySelector('input'), { value: '900' });
  input.dispatchEvent(new Event('input', { bubbles: true }));
  wire.drain();
  await new Promise((resolve) => setTimeout(resolve));
  expect([target.textContent.trim(), refused.mock.calls.length]).toEqual(['14', 3]);
  expect(wire.dict.diff()).toEqual({ 'form.count': 1 });
  await unmount(component);
});

it('a Svelte subscriber may answer each copy with a refused value', () => {
  const refused = vi.fn();
  const size = settingStore(new CheckedDict({ defaults }), 'form.fontSize', refused);
  const run = vi.fn(() => size.set(900));
  size.subscribe(run);
  expect(run).toHaveBeenCalledTimes(2);
});

it("a window builds on main's value with its own unanswered changes, whatever the delays", async () => {
  const steps = fc.array(fc.constantFrom('recipe', 'binding', 'group', 'bad', 'reset', 'other', 'up', 'down', 'down'), {
    maxLength: 40,
    size: 'max',
  });
  const property = fc.asyncProperty(steps, async (names) => {
    const { dict, replica, up, down, drain } = await connect();
    const [tags, form] = [BINDINGS.Vue(replica.scope('form'), 'tags'), BINDINGS.Svelte(replica, 'form')];
    const heard = [];
    replica.subscribe('form.tags', (value) => heard.push(...value));
    const unanswered = [];
    const expected = () => unanswered.reduce((list, tag) => (tag ? [...list, tag] : []), replica.get('form.tags'));
    for (const [index, name] of names.entries()) {
      const tag = name === 'bad' ? '!' : String(index);
      if (name === 'up') up.step();
      else if (name === 'other') dict.set('form.tags', [tag]);
      else if (name === 'down') {
        if (JSON.parse(down.queue[0] ?? '{}').id) unanswered.shift();
        down.step();
      } else {
        unanswered.push(name === 'reset' ? undefined : tag);
        if (name === 'reset') replica.reset('form.tags');
        else if (name === 'binding') tags.change((list) => [...list, tag]);
        else if (name === 'group') form.change((values) => (values.tags.push(tag), values));
        else append(replica, tag).catch(ignore);
      }
      expect([tags.shown(), form.shown().tags]).toEqual([expected(), expected()]);
      heard.push(...replica.get('form.tags'));
    }
    drain();
    expect(heard).not.toContain('!');
    for (const list of [tags.shown(), form.shown().tags, replica.get('form.tags')]) {
      expect(list).toEqual(dict.get('form.tags'));
    }
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 20261221), numRuns: 200 });
});

// @vitest-environment jsdom
import { listOf, mapOf, setting } from 'prefdict';
import { envLayer } from 'prefdict/layers';
import { afterEach, describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { click, drawn, enter, openForm, press, type } from './support/form.js';
import { open, savedIn, temporaryFile } from './support/index.js';

afterEach(() => document.body.replaceChildren());

const isUrl = (url) => url.startsWith('https://') || 'it is no URL';
const servers = listOf({ name: '', url: setting('', { validate: isUrl }) });
const words = listOf(setting('x', { validate: (text) => !text.includes('!') }), { default: ['a', 'b', 'c'] });
const isInvalid = (field) => field.getAttribute('aria-invalid') === 'true';
const valuesIn = (form) => form.all('.entry [type=text]').map(({ value }) => value);

const under = (env, defaults, saved) => open(temporaryFile(saved), { defaults, above: [envLayer('FORM', { env })] });

describe('while main is busy', () => {
  it('removes the entry whose Remove was pressed', async () => {
    const form = await openForm({ defaults: { words } }, 'late');
    const [a, b] = form.all('.entry');
    await enter(a.querySelector('input'), 'A');
    await enter(b.querySelector('input'), 'B');
    await press(a.querySelector('.grip'), 'ArrowDown');
    await click(a.querySelector('.remove'));
    await form.answer();
    expect(form.main.get('words')).toEqual(['B', 'c']);
  });

  it('lets an edit of a removed item reach no other', async () => {
    const form = await openForm({ defaults: { words } }, 'late');
    form.main.reset('words.1');
    form.main.set('words.2', 'd');
    await enter(form.field('Words, item 2'), 'B');
    await form.answer();
    expect([form.main.get('words'), valuesIn(form)]).toEqual(Array(2).fill(['a', 'c', 'd']));
  });

  it('sends undo and redo at once, and leaves what others did', async () => {
    const form = await openForm({ defaults: { words } }, 'late');
    await click(form.button('Remove item 1 from Words')).then(form.answer);
    form.main.set('words.2', 'theirs');
    await enter(form.field('Words, item 1'), 'B');
    for (const act of [form.undo, form.undo, form.redo, form.undo]) await act();
    form.wire.drain();
    expect(form.main.get('words')).toEqual(['a', 'b', 'c', 'theirs']);
  });

  it('undoes back to the last value that main took', async () => {
    const form = await openForm({ defaults: { words } }, 'late');
    for (const text of ['good', 'bad!', 'better']) await enter(form.field('Words, item 1'), text);
    await form.undo().then(form.answer);
    expect([form.main.get('words.0'), valuesIn(form)[0]]).toEqual(['good', 'bad!']);
  });
});

it.each(['direct', 'at once', 'late'])('leaves no choice behind when the first edit is undone: %s', async (timing) => {
  const form = await openForm({ defaults: { words } }, timing);
  await click(form.find('.remove'));
  await form.undo().then(form.answer).then(form.answer);
  expect(form.main.inspect('words').source).toBe('default');
});

it('removes one entry for a double click, whose second click lands on the next', async () => {
  const form = await openForm({ defaults: { words } });
  for (const count of [1, 2]) await click(form.find('.remove'), count);
  expect(form.main.get('words')).toEqual(['b', 'c']);
});

it('brings back an item that a rule dropped, on undo', async () => {
  const tags = listOf('', { default: ['a'], adapt: (list) => [...new Set(list)] });
  const form = await openForm({ defaults: { tags } });
  await drawn(form.main.set('tags', ['a', 'b', 'c']));
  await enter(form.field('Tags, item 2'), 'a');
  expect(form.main.get('tags')).toEqual(['a', 'c']);
  await form.undo();
  expect(form.main.get('tags')).toEqual(['a', 'b', 'c']);
});

describe.each(['direct', 'at once'])('%s', (timing) => {
  const formOn = (defaults) => openForm({ defaults }, timing);

  it('keeps a new item, with its error at its field, until it passes', async () => {
    const form = await formOn({ servers });
    await form.add('servers');
    await enter(form.field('Name'), 'new');
    expect([form.field('Name'), form.field('Url')].map(isInvalid)).toEqual([false, true]);
    expect(form.texts('.tag')).toEqual(['Not saved yet']);
    await enter(form.field('Url'), 'https://new');
    expect(form.main.get('servers')).toEqual([{ name: 'new', url: 'https://new' }]);
    expect(form.texts('.tag, .error')).toEqual([]);
  });

  it("moves a new item's error from field to field, with zod", async () => {
    const item = z.object({ title: z.string().min(1), link: z.url(), extra: z.any().optional() });
    const form = await formOn({ feeds: setting([], { schema: z.array(item) }) });
    await form.add('feeds');
    expect([isInvalid(form.field('Title')), form.field('Extra').localName]).toEqual([true, 'textarea']);
    await enter(form.field('Title'), 'News');
    expect([form.field('Title'), form.field('Link')].map(isInvalid)).toEqual([false, true]);
    await enter(form.field('Link'), 'https://news.example');
    expect(form.main.get('feeds')).toEqual([{ title: 'News', link: 'https://news.example' }]);
  });

  it('adds equal items, and refuses a second with the same key', async () => {
    const form = await formOn({ notes: listOf({ text: '' }), hosts: listOf({ id: 'one' }, { key: 'id' }) });
    for (const key of ['notes', 'notes', 'hosts', 'hosts']) await form.add(key);
    const second = form.all('[type=text]', form.row('hosts'))[1];
    expect(isInvalid(second)).toBe(true);
    await enter(second, 'two');
    expect(form.main.diff()).toEqual({ notes: [{ text: '' }, { text: '' }], hosts: [{ id: 'one' }, { id: 'two' }] });
  });

  it("names and renames a map's entries", async () => {
    const plugins = mapOf({ enabled: false }, { default: { lyrics: {} }, validate: (map) => !map.bad || 'not that' });
    const form = await formOn({ plugins });
    await form.add('plugins');
    await click(form.field('Enabled'));
    expect([form.errors(), isInvalid(form.field('Name'))]).toEqual([['Give this entry a name'], true]);
    await enter(form.field('Name'), 'lyrics');
    expect(form.errors()).toEqual(['lyrics is listed twice']);
    for (const name of ['a.b', 'radio', 'bad']) await enter(form.field('Name'), name);
    expect(form.main.get('plugins')).toEqual({ lyrics: { enabled: false }, radio: { enabled: true } });
    expect(isInvalid(form.field('Name'))).toBe(true);
    await press(form.field('Name'), 'Escape');
    expect([form.field('Name').value, form.errors()]).toEqual(['radio', []]);
  });

  it('gives a list of choices checkboxes, unless it asks to be a list', async () => {
    const language = setting('en', { choices: ['en', 'de', 'fr'] });
    const form = await formOn({
      languages: listOf(language, { default: ['de'], validate: (list) => list.length > 0 || 'choose one' }),
      ranking: listOf(language, { default: ['de', 'en'], control: 'list' }),
    });
    await click(form.field('de'));
    expect([form.errors().join(), form.field('de').checked]).toEqual([expect.stringContaining('choose one'), true]);
    for (const name of ['fr', 'en']) await click(form.field(name));
    await press(form.button('Move item 2 of Ranking'), 'Home');
    expect([form.main.diff(), form.errors()]).toEqual([{ languages: ['en', 'de', 'fr'], ranking: ['en', 'de'] }, []]);
  });

  it("takes the fields from a plain default's own shape", async () => {
    const form = await formOn({
      marks: [{ label: 'Docs', target: 'docs' }],
      frame: setting({ width: 8, full: false }),
    });
    await enter(form.field('Width'), '640');
    await form.add('marks');
    await enter(form.field('Label'), 'News');
    expect(form.main.get('frame')).toEqual({ width: 640, full: false });
    expect(form.main.get('marks.1')).toEqual({ label: 'News', target: '' });
  });

  it('gives a tuple a field for each item, and adds one whole', async () => {
    const schema = z.tuple([z.number(), z.number()]);
    const form = await formOn({ size: setting([800, 600], { schema }), position: setting(undefined, { schema }) });
    await enter(form.field('Size, item 2'), '700');
    await form.add('position');
    expect([form.main.diff(), form.all('.remove:not([hidden])')]).toEqual([{ size: [800, 700], position: [0, 0] }, []]);
  });

  it("gets an empty collection's control from its items", async () => {
    const volume = setting(1, { when: { 'plugins.sound.enabled': true } });
    const form = await formOn({ weights: mapOf(1), plugins: mapOf({ enabled: false }), volume });
    await form.add('weights');
    await enter(form.field('Weights, name 1'), 'a');
    await enter(form.field('Weights, value 1'), '2');
    expect([form.main.get('weights'), form.row('volume')]).toEqual([{ a: 2 }, null]);
    await form.add('plugins');
    await enter(form.field('Name'), 'sound');
    await click(form.field('Enabled'));
    expect(form.keys()).toContain('volume');
  });

  it('draws a few of 2,000 items, and finds the rest by a filter', async () => {
    const tracks = Array.from({ length: 2000 }, (_, index) => ({ name: `s${index}` }));
    const form = await formOn({ tracks: listOf({ name: '', plays: 0 }, { default: tracks }) });
    expect(form.texts('.part-actions .doc')).toEqual(['Showing 20 of 2000']);
    await click(form.button('Show More'));
    expect(form.all('.entry')).toHaveLength(40);
    await type(form.field('Filter Tracks'), 'S1999');
    await click(form.button('s1999'));
    await enter(form.field('Plays'), '80');
    expect(form.main.get('tracks.1999.plays')).toBe(80);
  });

  it('locks only the field that a variable gives, and can reset the value beneath it', async () => {
    const databases = mapOf({ host: '', port: 1 }, { default: { main: {} } });
    const main = under({ FORM_DATABASES__MAIN__PORT: '9' }, { databases }, '{"databases": {"main": {"port": 2}}}');
    const form = await openForm(main, timing);
    await click(form.button('main'));
    expect(['Name', 'Host', 'Port'].map((name) => form.field(name).disabled)).toEqual([true, false, true]);
    expect([form.all('.remove').length, form.all('.dot').length]).toEqual([0, 1]);
    await enter(form.field('Host'), 'mine');
    expect([main.get('databases.main'), form.all('.dot').length]).toEqual([{ host: 'mine', port: 9 }, 1]);
    await click(form.button('Reset Databases'));
    expect([main.get('databases.main'), form.all('.dot')]).toEqual([{ host: '', port: 9 }, []]);
    await form.undo();
    expect(main.get('databases.main')).toEqual({ host: 'mine', port: 9 });
  });

  it("marks and resets a merged setting by the user's share, and locks a layer's entry", async () => {
    const keymap = mapOf('', { default: { save: 'S', open: 'O' }, merge: true });
    const form = await openForm(under({ FORM_KEYMAP: '{"quit": "Q"}' }, { keymap }), timing);
    expect([form.field('Keymap, value 3').disabled, form.all('.remove').length]).toEqual([true, 2]);
    for (const [text, marks] of Object.entries({ X: 1, S: 0 })) {
      await enter(form.field('Keymap, value 1'), text);
      expect(form.all('.dot')).toHaveLength(marks);
    }
    await click(form.button('Remove item 2 from Keymap'));
    expect(form.main.get('keymap')).toEqual({ save: 'S', quit: 'Q' });
    await click(form.button('Reset Keymap'));
    expect(form.main.get('keymap')).toEqual({ save: 'S', open: 'O', quit: 'Q' });
  });

  it("undoes and redoes each edit of a list that ends with a layer's item", async () => {
    const tags = listOf('', { default: ['a', 'b'], merge: true });
    const form = await openForm(under({ FORM_TAGS: '["z"]' }, { tags }), timing);
    const states = ['abz', 'baz', 'bacz', 'acz', 'abz'];
    const seen = [];
    const after = async (act) => seen.push(await act.then(() => form.main.get('tags').join('')));
    await after(drawn());
    await after(press(form.button('Move item 1 of Tags'), 'End'));
    await after(form.add('tags').then(() => enter(form.field('Tags, item 3'), 'c')));
    await after(enter(form.field('Tags, item 1'), ''));
    await after(click(form.button('Reset Tags')));
    for (const act of [form.undo, form.redo]) for (let count = 0; count < 4; count++) await after(act());
    expect(seen).toEqual([...states, ...states.toReversed().slice(1), ...states.slice(1)]);
  });
});

it("copies none of the user's items into a project's file", async () => {
  const user = open(temporaryFile('{"words": ["mine"]}'), { defaults: { words } });
  const path = temporaryFile();
  const project = user.overlay(`${user.name}.project`, { path, only: ['words'] });
  onTestFinished(() => project.close());
  const form = await openForm(project);
  await enter(form.field('Words, item 1'), 'edited');
  expect(form.errors()).toEqual([expect.stringContaining('only in the user’s settings')]);
  await press(form.field('Words, item 1'), 'Escape');
  await form.add('words');
  await enter(form.field('Words, item 2'), 'ours');
  await project.flush();
  expect(savedIn(path).words).toEqual(['a', 'b', 'c', 'ours']);
  await form.undo();
  expect(project.get('words')).toEqual(['mine']);
});

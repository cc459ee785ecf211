// @vitest-environment jsdom
import { listOf, setting } from 'prefdict';
import { afterEach, describe, expect, it } from 'vitest';
import { click, drawn, enter, openForm, press, type } from './support/form.js';

afterEach(() => document.body.replaceChildren());

const isUrl = (url) => url.startsWith('https://') || 'it is no URL';
const section = (form, title) => form.all('nav button').find(({ textContent }) => textContent.trim() === title);
const markedIn = (form) => form.all('.unsaved').map(({ parentElement }) => parentElement.textContent.trim());

describe('what is not saved', () => {
  const defaults = {
    muted: false,
    size: setting(14, { range: [8, 72], section: 'Text', advanced: true }),
    servers: listOf({ name: '', url: setting('', { validate: isUrl }) }, { section: 'Network' }),
  };

  it('survives a fold and a change of section, and marks both', async () => {
    const form = await openForm({ defaults });
    await click(form.button('Advanced'));
    await enter(form.field('Size'), '100');
    await click(form.find('.fold'));
    expect(markedIn(form)).toEqual(['Text', 'Advanced']);
    for (const title of ['Network', 'Text']) await click(section(form, title));
    await click(form.find('.fold'));
    expect([form.field('Size').value, form.errors()]).toEqual(['100', ['Size must be between 8 and 72, not 100']]);
    await press(form.field('Size'), 'Escape');
    expect(markedIn(form)).toEqual([]);
  });

  it('does so in an unfinished item, and in a saved one', async () => {
    const form = await openForm({ defaults });
    await form.add('servers');
    await enter(form.field('Name'), 'new');
    for (const title of ['General', 'Network']) await click(section(form, title));
    expect([form.field('Name').value, markedIn(form)]).toEqual(['new', ['Network']]);
    for (const url of ['https://new', 'nowhere']) await enter(form.field('Url'), url);
    await click(form.find('.summary'));
    expect(markedIn(form)).toEqual(['Network', expect.stringContaining('new')]);
    await click(form.find('.summary'));
    expect(form.field('Url').value).toBe('nowhere');
  });

  it.each([
    ['refused text', (form) => click(form.button('Advanced')).then(() => enter(form.field('Size'), '100'))],
    ['an unfinished item', (form) => form.add('servers')],
  ])('is what undo takes back first: %s', async (_, act) => {
    const form = await openForm({ defaults });
    await click(form.field('Muted'));
    await act(form);
    await form.undo();
    expect([form.main.diff(), form.errors(), markedIn(form)]).toEqual([{ muted: true }, [], []]);
    await form.undo();
    expect(form.main.diff()).toEqual({});
  });

  it('is tried again on Enter', async () => {
    const least = setting(1, { validate: (value, dict) => value <= dict.get('most') || 'it is above the most' });
    const form = await openForm({ defaults: { most: 5, least } });
    await enter(form.field('Least'), '10');
    await enter(form.field('Most'), '20');
    expect(form.errors()).toEqual([expect.stringContaining('above the most')]);
    await press(form.field('Least'), 'Enter');
    expect([form.main.diff(), form.errors()]).toEqual([{ most: 20, least: 10 }, []]);
  });

  it('is not replaced by a change from elsewhere', async () => {
    const form = await openForm({ defaults: { name: '' } });
    await type(form.field('Name'), 'mine');
    await drawn(form.main.set('name', 'theirs'));
    expect(form.field('Name').value).toBe('mine');
    await press(form.field('Name'), 'Escape');
    expect(form.field('Name').value).toBe('theirs');
  });
});

describe('a row that `when` hides', () => {
  const defaults = { wrap: true, width: setting(80, { when: { wrap: true } }) };

  it.each([
    ['Changed only', (form) => click(form.field('Changed only')), ['wrap', 'width']],
    ['a search', (form) => form.search('width'), ['width']],
  ])('is found and counted by %s, and says why', async (_, filter, keys) => {
    const form = await openForm({ defaults });
    await drawn(form.main.update({ width: 100, wrap: false }));
    expect(form.keys()).toEqual(['wrap']);
    await filter(form);
    expect(form.keys()).toEqual(keys);
    expect(form.texts('.layout > [role=status]')).toEqual([`Matching settings: ${keys.length}`]);
    expect(form.texts('.message', form.row('width')).filter(Boolean)).toEqual([
      'Applies only when “Wrap” is set to: On.',
    ]);
  });

  it('applies its typing as it goes, and leaves the focus where undo and Ctrl+F work', async () => {
    const form = await openForm({ defaults });
    const focused = () => form.element.shadowRoot.activeElement ?? document.body;
    form.field('Width').focus();
    await type(form.field('Width'), '100');
    await drawn(form.main.set('wrap', false)).then(drawn);
    expect(form.main.get('width')).toBe(100);
    await press(focused(), 'z', { ctrlKey: true });
    expect(form.main.get('width')).toBe(80);
    await press(focused(), 'f', { ctrlKey: true });
    expect(focused()).toBe(form.field('Search settings'));
  });
});

describe('a search', () => {
  it('forgives, ranks and marks', async () => {
    const form = await openForm({
      defaults: {
        zoom: setting(1, { doc: 'Scales every font.' }),
        theme: setting('dark', { choices: ['dark', 'hc'], labels: { hc: 'High contrast' } }),
        cafe: setting(true, { title: 'Café mode', keywords: ['espresso'] }),
        spacing: setting(1, { title: '行の間隔とフォント' }),
        editor: { fontSize: 14 },
        proxy: { host: 'gateway.example' },
        servers: listOf({ port: setting(22, { doc: 'Where it listens.' }) }),
      },
    });
    const fonts = ['editor.fontSize', 'zoom'];
    for (const [query, keys, mark] of [
      ['fnot', fonts, 'Font'],
      ['fonts', fonts, 'Font'],
      ['font-size', ['editor.fontSize'], 'Font Size'],
      ['--editor.font-size', ['editor.fontSize'], 'Font Size'],
      ['EDITOR_FONT_SIZE', ['editor.fontSize']],
      ['proxies', ['proxy.host']],
      ['cafe', ['cafe'], 'Café'],
      ['フォント', ['spacing'], 'フォント'],
      ['espresso', ['cafe']],
      ['contrast', ['theme']],
      ['gateway', ['proxy.host']],
      ['listens', ['servers']],
      ['([*\\', []],
    ]) {
      await form.search(query);
      expect([query, form.keys(), mark && form.texts('label mark')[0]]).toEqual([query, keys, mark]);
    }
  });

  it('puts a whole name first, then titles, keywords and docs', async () => {
    const inDoc = setting(1, { doc: 'The port to use.' });
    const defaults = { export: 1, inDoc, a: { other: setting(1, { keywords: ['port'] }) }, proxyPort: 1, port: 1 };
    const form = await openForm({ defaults });
    await form.search('port');
    await click(form.button('Show More'));
    expect(form.keys()).toEqual(['port', 'proxyPort', 'a.other', 'inDoc', 'export']);
  });

  it('finds a shortcut as it is shown, and never a secret or a password', async () => {
    const defaults = {
      open: setting('CommandOrControl+O', { control: 'shortcut' }),
      token: setting('swordfish', { secret: true }),
      password: setting('swordfish', { control: 'password' }),
      fish: 'swordfish',
    };
    const form = await openForm({ defaults }, 'direct');
    await form.search(form.texts('kbd').join('+'));
    expect(form.keys()).toEqual(['open']);
    await form.search('swordfish');
    expect(form.keys()).toEqual(['fish']);
  });
});

it('names the group in an undo of a setting whose title others have too', async () => {
  const form = await openForm({ defaults: { lyrics: { enabled: false }, radio: { enabled: false } } });
  await click(form.field('Enabled'));
  await form.undo();
  expect(form.texts('.toast')).toEqual(['Undid the change to Lyrics, Enabled.']);
});

it('follows keys that come and go, and refreshChoices', async () => {
  const printers = ['none'];
  const form = await openForm({ defaults: { printer: setting('none', { choices: () => printers }) } });
  await drawn(form.main.addKey('one.name', ''));
  await type(form.field('Name'), 'typing');
  form.main.removeKey('one');
  form.main.addKey('two.name', true);
  printers.push('laser');
  await drawn(form.main.refreshChoices('printer'));
  expect([form.keys(), form.texts('option', form.row('printer'))]).toEqual([['printer', 'two.name'], printers]);
});

it('brings more rows on Show More, without IntersectionObserver', async () => {
  const defaults = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`k${index}`, index]));
  const form = await openForm({ defaults });
  await click(form.button('Show More'));
  expect(form.keys()).toHaveLength(40);
});

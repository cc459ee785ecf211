import { CheckedDict, InvalidValueError, setting } from 'prefdict';
import { connectPort, servePort } from 'prefdict/bridge';
import { expect, it } from 'vitest';
import { defaults, eventsOf, eventually } from './support/index.js';
import { connectByHand } from './support/wire.js';

const make = () =>
  new CheckedDict({ defaults: { ...defaults, port: setting(1, { validate: (p) => p !== 80 || 'in use' }) } });

it('runs over a real MessagePort, and fails writes once it closes', async () => {
  const dict = make();
  const { port1, port2 } = new MessageChannel();
  servePort(dict, port1);
  const replica = await connectPort(port2);
  expect([replica.snapshot, replica.describe()]).toEqual([dict.snapshot, dict.describe()]);
  await replica.update((draft) => void draft.tags.push('b'));
  expect(replica.inspect('tags')).toEqual(dict.inspect('tags'));
  expect(Object.isFrozen(replica.get('tags'))).toBe(true);
  await replica.reset();
  dict.addKey('plugin.level', 3);
  await eventually(() => expect(replica.snapshot).toEqual({ ...make().snapshot, plugin: { level: 3 } }));
  port1.close();
  await expect(replica.set('name', 'x')).rejects.toMatchObject({ code: 'disconnected' });
  expect(replica.get('name')).toBe('anonymous');
});

it('shows a write that it can check at once, with one event', async () => {
  const dict = make();
  const { replica, drain } = await connectByHand(dict);
  const events = eventsOf(replica);
  const writes = [16, 17].map((size) => replica.set('editor.fontSize', size));
  expect([replica.get('editor.fontSize'), dict.get('editor.fontSize')]).toEqual([17, 14]);
  drain();
  await Promise.all(writes);
  expect(events.map(({ changes }) => changes[0].value)).toEqual([16, 17]);
});

it("never shows a value that only main can check, and rejects with main's error", async () => {
  const { replica, drain } = await connectByHand(make());
  const events = eventsOf(replica);
  const [port, size] = [replica.set('port', 80), replica.set('editor.fontSize', 900)];
  drain();
  await expect(port).rejects.toMatchObject({ key: 'port', message: 'port cannot be 80: in use' });
  await expect(size).rejects.toBeInstanceOf(InvalidValueError);
  await expect(replica.set('nam', 'x')).rejects.toThrow('Did you mean name?');
  await expect(replica.set('port', NaN)).rejects.toThrow('not NaN');
  await expect(replica.set('name', 'x'.repeat(4e6))).rejects.toThrow('at most 4000000 characters');
  expect(events).toEqual([]);
});

it('rolls back a write that main refuses', async () => {
  const { replica, drain, stop } = await connectByHand(make());
  const events = eventsOf(replica);
  stop();
  const write = replica.set('name', 'x');
  drain();
  await expect(write).rejects.toMatchObject({ code: 'disconnected' });
  expect(events.map(({ source, changes }) => [source, changes[0].value])).toEqual([
    ['renderer', 'x'],
    ['rollback', 'anonymous'],
  ]);
});

it('sends only what changed', async () => {
  const dict = make();
  const { down } = await connectByHand(dict);
  dict.set('name', 'x');
  dict.reset();
  expect(down.queue.map((text) => JSON.parse(text).states.map(([key]) => key))).toEqual([['name'], ['name']]);
});

it('takes a fresh snapshot when it finds a gap, and leaves no write hanging', async () => {
  const dict = make();
  const { replica, up, down, drain } = await connectByHand(dict);
  const write = replica.set('name', 'x');
  up.step();
  dict.set('theme', 'dark');
  down.queue.length = 0;
  dict.set('editor.fontSize', 20);
  drain();
  await expect(write).rejects.toMatchObject({ code: 'disconnected' });
  expect(replica.snapshot).toEqual(dict.snapshot);
});

it('changes nothing for a malformed message', async () => {
  const dict = make();
  const { up, down } = await connectByHand(dict);
  const write = (set, more) => JSON.stringify({ id: 9, op: 'write', set, reset: [], onlyChanges: false, ...more });
  const answerable = [
    '{"id":9}',
    '{"id":9,"op":"constructor"}',
    '{"id":9,"op":"secret","key":"name","value":1}',
    write([['name']]),
    write([
      ['name', 'x'],
      ['__proto__', {}],
    ]),
    write([['editor', {}]]),
    write([['name', 'x']], { reset: 'name' }),
    write([['tags', 'DEEP']]).replace('"DEEP"', '['.repeat(50_000) + ']'.repeat(50_000)),
    '{"id":9,"op":"call","name":"constructor"}',
  ];
  const marked = ['{', '{"id":"9"}', write([['name', 'x'.repeat(4e6)]]), ...answerable].map((text) =>
    text.replace('{', '{"prefdict":0,'),
  );
  // A message without the mark is the app's own.
  up.queue.push(null, 5, {}, 'null', write([['name', 'x']]), ...marked);
  while (up.queue.length) up.step();
  expect(down.queue.map((text) => 'error' in JSON.parse(text))).toEqual(answerable.map(() => true));
  expect(dict.diff()).toEqual({});
});

it('grants read, write or nothing for each key', async () => {
  const dict = make();
  const allow = (key) => (key === 'theme' ? 'write' : key.startsWith('editor.') ? 'read' : 'none');
  const { replica, up, down, drain } = await connectByHand(dict, { allow });
  expect([...replica.keys()]).toEqual(['theme', 'editor.fontSize', 'editor.wordWrap']);
  dict.set('name', 'private');
  expect(down.queue).toEqual([]);
  dict.update({ theme: 'dark', 'editor.fontSize': 20 });
  const [refused, reset] = [replica.set('editor.fontSize', 9), replica.reset()];
  up.queue.push('{"id":9,"op":"write","set":[],"reset":["name"],"onlyChanges":false}');
  drain();
  await expect(refused).rejects.toMatchObject({ code: 'forbidden' });
  await reset;
  expect(dict.diff()).toEqual({ name: 'private', 'editor.fontSize': 20 });
});

it("gives a window's recipe a draft that can be cloned", async () => {
  const dict = new CheckedDict({ defaults });
  const { replica, drain } = await connectByHand(dict);
  const updated = replica.update((draft) => void (draft.name = JSON.stringify(structuredClone(draft).editor)));
  drain();
  await updated;
  expect(dict.get('name')).toBe('{"fontSize":14,"wordWrap":true}');
});

it('tells a later window how things are now, and not what it told an earlier one', async () => {
  const fonts = ['Mono'];
  const dict = new CheckedDict({
    defaults: {
      size: 1,
      double: setting(0, { computed: (get) => get('size') * 2 }),
      font: setting('Mono', { choices: () => fonts }),
      limit: 5,
      used: setting(0, { validate: (used, { get }) => !used || used <= get('limit') }),
    },
  });
  await connectByHand(dict);
  dict.update({ size: 4, used: 3 });
  fonts.push('Serif');
  const { replica, drain } = await connectByHand(dict);
  expect([replica.snapshot, replica.describe()]).toEqual([dict.snapshot, dict.describe()]);
  // Only now does a rule read it, so the window must leave the verdict to main.
  const write = replica.set('limit', 1);
  expect(replica.get('limit')).toBe(5);
  drain();
  await expect(write).rejects.toBeInstanceOf(InvalidValueError);
});

it('gives the same frozen layers whether a state came in brief or as a delta', async () => {
  const dict = new CheckedDict({ defaults: { any: setting(null, { type: ['null', 'number', 'array'] }) } });
  const { replica, drain } = await connectByHand(dict);
  for (const value of [1, [1], [1, 2], 2, null]) {
    dict.set('any', value);
    drain();
    if (value === 1) continue;
    const inspection = replica.inspect('any');
    expect(inspection).toEqual(dict.inspect('any'));
    expect([inspection.layers, ...inspection.layers].every(Object.isFrozen)).toBe(true);
  }
});

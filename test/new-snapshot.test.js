// A replica whose link is handed to another store, as when a name is served again.
import { CheckedDict, mapOf, setting } from 'prefdict';
import { connectPort, servePort } from 'prefdict/bridge';
import { settingStore } from 'prefdict/svelte';
import { expect, it, vi } from 'vitest';
import { eventsOf, eventually, open, temporaryFile } from './support/index.js';
import { connectByHand } from './support/wire.js';

const make = (defaults) => new CheckedDict({ defaults });
const secret = () => setting('', { secret: true });

async function connect(first) {
  const link = await connectByHand(first);
  let { stop } = link;
  const serve = (dict) => {
    stop();
    stop = servePort(dict, {
      postMessage: (text) => link.down.queue.push(text),
      addEventListener: (type, listener) => type === 'message' && (link.up.listener = listener),
    });
    // No request has this id, so to the replica the snapshot comes unasked.
    link.up.listener({ data: '{"prefdict":0,"id":0,"op":"sync"}' });
    return dict;
  };
  return { ...link, serve };
}

function heardAt(replica, key) {
  const heard = [];
  replica.subscribe(key, (value, previous) => heard.push([previous, value]));
  return heard;
}

const changesIn = (events) => events.map(({ changes }) => changes.map((each) => [each.key, each.previous, each.value]));

function expectSame(replica, dict) {
  expect([replica.snapshot, replica.describe(), replica.size]).toEqual([dict.snapshot, dict.describe(), dict.size]);
  for (const { key } of dict.describe()) expect(replica.inspect(key)).toEqual(dict.inspect(key));
}

it('announces exactly the differences, in one event, and then follows the new store', async () => {
  const first = make({ same: { list: [1] }, view: { size: 1, old: true }, gone: { a: 1 } });
  const { replica, serve, drain, up } = await connect(first);
  for (const size of [2, 3, 4]) first.set('view.size', size);
  drain();
  const same = replica.get('same');
  const events = eventsOf(replica);
  const heard = ['same', 'view', 'gone'].map((key) => heardAt(replica, key));
  const unset = setting(undefined, { type: 'string' });
  const next = serve(make({ view: { inner: { added: 'x' }, size: 5 }, same: { list: [1], unset } }));
  drain();
  expectSame(replica, next);
  expect(replica.get('same')).toBe(same);
  expect(changesIn(events)).toEqual([
    [
      ['view.old', true, undefined],
      ['gone.a', 1, undefined],
      ['view.inner.added', undefined, 'x'],
      ['view.size', 4, 5],
    ],
  ]);
  const view = [
    { size: 4, old: true },
    { size: 5, inner: { added: 'x' } },
  ];
  expect(heard).toEqual([[], [view], []]);

  const sent = vi.spyOn(up.queue, 'push');
  next.set('view.size', 6);
  first.set('view.size', 7);
  drain();
  expect([replica.get('view.size'), sent.mock.calls]).toEqual([6, []]);
});

it('is silent when the new store is like the old one', async () => {
  const defaults = { a: 1, g: { list: [{ b: 2 }] }, token: secret() };
  const { replica, serve, drain } = await connect(make(defaults));
  const [events, before] = [eventsOf(replica), replica.snapshot];
  serve(make(defaults));
  drain();
  expect(events).toEqual([]);
  expect(replica.snapshot).toBe(before);
});

const KINDS = { setting: () => 1, group: () => ({ b: 2 }), secret, 'group of secrets': () => ({ b: secret() }) };
const hasValue = (kind) => !kind.includes('secret');
const turns = Object.keys(KINDS).flatMap((from) => Object.keys(KINDS).map((to) => [from, to]));

it.each(turns.filter(([from, to]) => from !== to))('lets a %s turn into a %s', async (from, to) => {
  const first = make({ g: { a: KINDS[from]() } });
  const { replica, serve, drain } = await connect(first);
  const [group, bound] = [heardAt(replica, 'g'), []];
  settingStore(replica, 'g').subscribe((value) => bound.push(value));
  const own = from === 'secret' ? [] : heardAt(replica, 'g.a');
  const next = serve(make({ g: { a: KINDS[to]() } }));
  drain();
  expectSame(replica, next);
  // Secrets raise no event, as with `addKey`.
  const changeOf = (key) => (hasValue(from) || hasValue(to) ? [[first.get(key), next.get(key)]] : []);
  expect(group).toEqual(changeOf('g'));
  expect(bound).toEqual([first.get('g'), ...changeOf('g').map(([, value]) => value)]);
  expect(own).toEqual(from === 'secret' || to === 'secret' ? [] : changeOf('g.a'));
  if (to === 'secret') expect(() => replica.get('g.a')).toThrow('is a secret');
});

it('checks paths and writes by the new shape', async () => {
  const { replica, serve, drain } = await connect(make({ a: mapOf({ old: 1 }), n: setting(1, { range: [0, 5] }) }));
  const bound = settingStore(replica, 'a.x.old');
  serve(make({ a: mapOf({ fresh: 2 }), n: setting(1, { range: [0, 50] }) }));
  drain();
  expect(replica.get('a.x.fresh')).toBe(2);
  expect(() => replica.get('a.x.old')).toThrow('is not a setting');
  expect(() => bound.subscribe(() => undefined)).not.toThrow();
  const writes = [replica.set('n', 40), replica.set('a.x.fresh', 3)];
  expect(replica.snapshot).toEqual({ a: { x: { fresh: 3 } }, n: 40 });
  drain();
  await Promise.all(writes);
});

it('lets the new store judge the writes that are on their way, and shows none that it may refuse', async () => {
  const first = make({ kept: 1, retyped: 1, gone: 1 });
  const { replica, serve, drain, down } = await connect(first);
  const writes = Promise.allSettled(['kept', 'retyped', 'gone'].map((key) => replica.set(key, 2)));
  const next = serve(make({ kept: 0, retyped: 'text' }));
  down.step();
  expect(replica.snapshot).toEqual({ kept: 0, retyped: 'text' });
  drain();
  expect((await writes).map(({ reason }) => reason?.code)).toEqual([undefined, 'invalid-value', 'unknown-key']);
  expectSame(replica, next);
  expect([next.diff(), first.diff()]).toEqual([{ kept: 2 }, {}]);
});

it('answers the write that caused the switch before the new snapshot', async () => {
  const [first, next] = [make({ profile: 'a' }), make({ profile: 'none' })];
  const { replica, serve, drain } = await connect(first);
  first.subscribe('profile', () => serve(next));
  const heard = heardAt(replica, 'profile');
  const write = replica.set('profile', 'b');
  drain();
  await write;
  expectSame(replica, next);
  expect(heard).toEqual([
    ['a', 'b'],
    ['b', 'none'],
  ]);
});

it('takes a late answer from the old store without losing count', async () => {
  let finish;
  const encrypted = new Promise((done) => (finish = () => done('sealed')));
  const cipher = { encrypt: () => encrypted, decrypt: () => 'x' };
  const first = open(temporaryFile(), { defaults: { token: secret() }, cipher });
  const { replica, serve, drain, up, down } = await connect(first);
  const saving = replica.setSecret('token', 'x');
  drain();
  const next = serve(make({ n: 1 }));
  finish();
  await eventually(() => expect(down.queue).toHaveLength(2));
  next.set('n', 2);
  while (down.queue.length) down.step();
  await saving;
  expect([replica.snapshot, up.queue]).toEqual([{ n: 2 }, []]);
});

it('goes on following the new store after a write that was meant for the old one is refused', async () => {
  const listeners = [];
  const queues = [[], []];
  const [mains, windows] = [0, 1].map((end) => ({
    postMessage: (text) => queues[1 - end].push(text),
    addEventListener: (type, listener) => type === 'message' && (listeners[end] = listener),
  }));
  const drain = () => {
    while (queues.some(({ length }) => length))
      for (const [end, queue] of queues.entries()) if (queue.length) listeners[end]({ data: queue.shift() });
  };
  servePort(make({ n: 0 }), mains);
  const connecting = connectPort(windows);
  drain();
  const replica = await connecting;
  const writing = replica.set('n', 1).catch(({ code }) => code);
  const second = make({ n: 0 });
  servePort(second, mains);
  drain();
  second.set('n', 2);
  drain();
  expect([await writing, replica.get('n')]).toEqual(['disconnected', 2]);
});

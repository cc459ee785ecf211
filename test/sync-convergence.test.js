// Three machines behind a folder sync that is late, reorders and tears files. Each may be killed at any write or call.
import { cpSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import fc from 'fast-check';
import { listOf, mapOf } from 'prefdict';
import { syncSettings } from 'prefdict/sync';
import { expect, it } from 'vitest';
import { before } from './support/faults.js';
import { runs, savedIn, scaleDelays, temporaryFolder } from './support/index.js';
import { BY_HAND, Machine } from './support/sync.js';

const LISTS = ['words', 'records', 'keyed'];
const defaults = {
  n: 0,
  words: listOf('', { default: ['built-in'] }),
  records: listOf({ tag: '', n: 0 }),
  keyed: listOf({ tag: '', n: 0 }, { key: 'tag' }),
  entries: mapOf(0),
};
const tagOf = (item) => item.tag ?? item;

/** One machine, and its own copy of the remote folder. */
class Node {
  files = new Map();
  /** What the others have done, and that has yet to arrive here. */
  inbox = [];
  /** How many more writes and calls it has to live. */
  life = Infinity;
  /** It was killed, and has not synced since. What had just arrived may arrive again, even if it is removed meanwhile. */
  isShaken = false;

  constructor(all) {
    const call = (work) => async (name, bytes) => {
      this.step();
      if (this.life < 0) throw new Error('killed');
      return work(name, bytes);
    };
    const change = call((name, bytes) => {
      this.arrive({ name, bytes });
      for (const other of all) if (other !== this) other.inbox.push({ name, bytes });
    });
    const remote = {
      list: call(() => [...this.files.keys()]),
      get: call((name) => this.files.get(name)),
      put: change,
      delete: (name) => change(name),
    };
    this.machine = new Machine(remote, { defaults });
    this.folder = dirname(this.machine.path);
  }

  arrive({ name, bytes }) {
    if (bytes) this.files.set(name, bytes);
    else this.files.delete(name);
  }

  /** At its death the disk is copied, since the store lives on in this process. */
  step() {
    if (this.life-- !== 0) return;
    this.corpse = temporaryFolder();
    const isLasting = (name) => !/\.lock-|\.\d+$/.test(name);
    for (const name of readdirSync(this.folder).filter(isLasting))
      cpSync(join(this.folder, name), join(this.corpse, name));
  }

  sync() {
    const { machine } = this;
    return (machine.sync ??= syncSettings(machine.config, { remote: machine.remote })).now();
  }

  async syncAndDieAfter(steps) {
    this.life = steps;
    await this.sync().catch((error) => expect(error.message).toBe('killed'));
    const isDead = (this.isShaken = this.life < 0);
    if (!isDead) this.life = Infinity;
    await this.machine.restart(() => {
      if (!isDead) return;
      rmSync(this.folder, { recursive: true });
      cpSync(this.corpse, this.folder, { recursive: true });
    });
    // It would start a round by the clock, and the same seed could then play out in several ways.
    await this.machine.sync.stop();
    this.machine.sync = undefined;
    this.life = Infinity;
  }
}

const small = fc.nat(20);
const action = fc.record({
  kind: fc.constantFrom(
    ...'add add add remove move edit set entry hand sync sync sync kill kill deliver deliver tear'.split(' '),
  ),
  who: fc.nat(2),
  list: fc.constantFrom(...LISTS),
  at: small,
  to: small,
});

async function play(actions, nodes) {
  const [added, removed, inDoubt] = [new Set(['built-in']), new Set(), new Set()];
  for (const [count, { kind, who, list, at, to }] of actions.entries()) {
    const node = nodes[who];
    const { config, path } = node.machine;
    const { length } = config.get(list);
    const change = (recipe) => config.update((draft) => void recipe(draft[list]));
    const fresh = () => (added.add(`t${count}`), list === 'words' ? `t${count}` : { tag: `t${count}` });
    if (kind === 'add') change((items) => items.splice(at % (length + 1), 0, fresh()));
    if (kind === 'remove' && length)
      change((items) => (node.isShaken ? inDoubt : removed).add(tagOf(items.splice(at % length, 1)[0])));
    if (kind === 'move' && length) change((items) => items.splice(to % length, 0, ...items.splice(at % length, 1)));
    if (kind === 'edit' && length && list !== 'words') config.set(`${list}.${at % length}.n`, count);
    if (kind === 'set') config.set('n', count);
    if (kind === 'entry') config.set(`entries.${tagOf(fresh())}`, count);
    if (kind === 'hand' && existsSync(path)) {
      writeFileSync(path, JSON.stringify({ ...savedIn(path), $version: 0, [list]: [fresh(), ...config.get(list)] }));
      config.reload();
    }
    config.flushSync();
    if (kind === 'sync') await node.sync().then(() => (node.isShaken = false));
    if (kind === 'kill') await node.syncAndDieAfter(at % 16);
    const letter = node.inbox[at % node.inbox.length];
    if (kind === 'deliver')
      node.inbox.splice(at % node.inbox.length, 1 + (to % 3)).forEach((each) => node.arrive(each));
    if (kind === 'tear' && letter?.bytes) node.arrive({ ...letter, bytes: letter.bytes.subarray(0, to * 5) });
  }
  return (found) => [...added].filter((tag) => !removed.has(tag) && (!inDoubt.has(tag) || found.includes(tag))).sort();
}

it('three machines converge and fall quiet, and no item is lost or doubled', async () => {
  scaleDelays({ ...BY_HAND, backup: 1e3 });
  let nodes = [];
  for (const call of ['rename', 'unlink']) {
    before(call, (path, target) => {
      const changed = String(call === 'rename' ? target : path);
      if (!/\.lock-|\.\d+$/.test(basename(changed))) nodes.find(({ folder }) => folder === dirname(changed))?.step();
    });
  }
  const property = fc.asyncProperty(fc.array(action, { minLength: 30, maxLength: 60 }), async (actions) => {
    nodes = [];
    while (nodes.length < 3) nodes.push(new Node(nodes));
    try {
      // Joining is a union, which would bring back the built-in item. So all have joined, though none has heard of another.
      await Promise.all(nodes.map((node) => node.sync()));
      const expectedGiven = await play(actions, nodes);
      for (let round = 0; round < 4; round++) {
        for (const node of nodes) {
          node.inbox.splice(0).forEach((letter) => node.arrive(letter));
          await node.sync();
        }
      }
      const [values, ...others] = nodes.map(({ machine }) => machine.config.snapshot);
      expect(others).toEqual([values, values]);
      const found = [...LISTS.flatMap((list) => values[list].map(tagOf)), ...Object.keys(values.entries)].sort();
      expect(found).toEqual(expectedGiven(found));
      expect(nodes.flatMap(({ inbox }) => inbox)).toEqual([]);
    } finally {
      for (const { machine } of nodes) await machine.config.close();
    }
  });
  await fc.assert(property, { ...runs(25), endOnFailure: true });
});

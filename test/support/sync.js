// Machines that sync, each with a profile folder of its own.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listOf, mapOf, setting } from 'prefdict';
import { folderRemote, syncSettings } from 'prefdict/sync';
import { hexCipher, open, temporaryFile, temporaryFolder, textOf } from './index.js';

export const defaults = {
  theme: setting('system', { choices: ['system', 'light', 'dark'] }),
  name: 'anonymous',
  editor: { fontSize: setting(14, { range: [8, 72] }), wordWrap: true },
  tags: listOf(''),
  servers: listOf({ name: '', port: setting(22, { range: [1, 65535] }), home: setting('', { control: 'folder' }) }),
  snippets: mapOf(''),
};

export class Machine {
  /** `text` is what its file holds before it first syncs. Other options go to the store. */
  constructor(remote, { text, path = temporaryFile(text), ...options } = {}) {
    Object.assign(this, { remote, path });
    this.start({ defaults, cipher: hexCipher, ...options });
  }

  start(options) {
    this.options = { ...this.options, ...options };
    this.config = open(this.path, { watch: false, ...this.options });
    this.sync = syncSettings(this.config, { remote: this.remote });
  }

  /** `meanwhile` runs while the app is closed. */
  async restart(meanwhile, options) {
    await this.config.close();
    await meanwhile?.();
    this.start(options);
  }

  editByHand(from, to) {
    const text = textOf(this.path);
    if (text.replace(from, to) === text) throw new Error(`${from} is not in ${text}`);
    writeFileSync(this.path, text.replace(from, to));
  }

  get choices() {
    return this.config.diff();
  }
}

/** Each has then heard from all. */
export async function syncAll(...machines) {
  for (const { sync } of [...machines, ...machines]) await sync.now();
}

/** Machines that are in step through a new folder. The first brings `values`. */
export async function group(count, values = {}, options) {
  const folder = temporaryFolder();
  const machines = Array.from({ length: count }, () => new Machine(folderRemote(folder), options));
  machines[0].config.update(values);
  await syncAll(...machines);
  return Object.assign(machines, { folder });
}

export const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]));

/** A remote that lists its calls, and fails while `isDown`. */
export function watched(inner) {
  const remote = { ...inner, calls: [], isDown: false };
  for (const call of ['list', 'get', 'put', 'delete']) {
    remote[call] = async (...args) => {
      remote.calls.push(call);
      if (remote.isDown) throw new Error('no route to the server');
      return inner[call](...args);
    };
  }
  return remote;
}

export async function asSystem(platform, work) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { value: platform });
  try {
    return await work();
  } finally {
    Object.defineProperty(process, 'platform', real);
  }
}

/** For `scaleDelays`, so that only `now` syncs. */
export const BY_HAND = { syncRest: 1e3, syncPoll: 1e3, halfSaved: 1 / 30 };

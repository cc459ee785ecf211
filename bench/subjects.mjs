// The stores under test, behind one interface. Each has the same numeric keys in groups of 20, with the same range.

const RANGE = [0, 1e9];

export function treeOf(size, leaf) {
  const group = () => Object.fromEntries(Array.from({ length: 20 }, (_, key) => [`k${key}`, leaf()]));
  return Object.fromEntries(Array.from({ length: size / 20 }, (_, index) => [`g${index}`, group()]));
}

export const keysOf = (size) => Array.from({ length: size }, (_, index) => `g${Math.floor(index / 20)}.k${index % 20}`);

/** Each opens `dir`/settings.json, with watching on. */
export const SUBJECTS = {
  async prefdict(dir, size) {
    const { ConfigDict, setting } = await import('prefdict');
    const store = new ConfigDict(`bench${size}`, {
      path: `${dir}/settings.json`,
      defaults: treeOf(size, () => setting(0, { range: RANGE })),
    });
    return {
      store,
      durable: () => store.flush(),
      on: (key, heard) => store.subscribe(key, heard),
      close: () => store.close(),
    };
  },

  async conf(dir, size) {
    const { default: Conf } = await import('conf');
    const groups = treeOf(size, () => ({ type: 'number', minimum: RANGE[0], maximum: RANGE[1], default: 0 }));
    const schema = Object.fromEntries(
      Object.entries(groups).map(([name, properties]) => [name, { type: 'object', properties }]),
    );
    const store = new Conf({ cwd: dir, configName: 'settings', schema, cache: true, watch: true });
    return {
      store,
      durable() {},
      on: (key, heard) => store.onDidChange(key, heard),
      close: () => store._closeWatcher(),
    };
  },
};

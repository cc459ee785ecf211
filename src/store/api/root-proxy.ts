import { joinKey } from '../../base/json.js';
import { nameOf, readNode, type Tree, type TreeNode } from '../tree.js';

interface Writer {
  set(key: never, value: never): void;
  reset(key: never): void;
}

/** Names that `await`, JSON.stringify and test libraries probe for. They must not count as unknown keys. */
const PROBES = new Set(['then', 'toJSON', 'asymmetricMatch', 'nodeType', 'tagName', '$$typeof']);

/** A live object for a group, whose assignments go through the usual checks. */
export function groupProxy(tree: Tree, group: TreeNode, writer: Writer): object {
  const keyOf = (name: string | symbol): string => joinKey(group.key, String(name));
  const has = (name: string | symbol): boolean => tree.nodes.has(keyOf(name));
  const subgroups = new Map<TreeNode, object>();
  const read = (name: string | symbol): unknown => {
    const node = tree.find(keyOf(name));
    if (!node.children) return readNode(node);
    if (!subgroups.has(node)) subgroups.set(node, groupProxy(tree, node, writer));
    return subgroups.get(node);
  };
  return new Proxy(
    { [Symbol.for('nodejs.util.inspect.custom')]: () => readNode(group) },
    {
      get: (target, name): unknown =>
        !has(name) && (typeof name === 'symbol' || name in target || PROBES.has(name) || name.startsWith('@@'))
          ? Reflect.get(target, name)
          : read(name),
      set: (_, name, value) => (writer.set(keyOf(name) as never, value as never), true),
      deleteProperty: (_, name) => (writer.reset(keyOf(name) as never), true),
      has: (_, name) => has(name),
      ownKeys: () => group.children!.map(nameOf),
      getOwnPropertyDescriptor: (_, name) =>
        has(name) ? { value: read(name), enumerable: true, configurable: true, writable: true } : undefined,
      defineProperty: () => false,
    },
  );
}

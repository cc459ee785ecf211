import type { Json, JsonObject } from '../base/json.js';
import { nameOf, type TreeNode } from './tree.js';

type Read = (child: TreeNode) => Json | undefined;

const READ = Symbol('read');
/** Made once for each key, since objects that share their getters are several times quicker to build. */
const properties = new WeakMap<TreeNode, [string, PropertyDescriptor]>();

function propertyFor(child: TreeNode): [string, PropertyDescriptor] {
  let property = properties.get(child);
  if (!property) {
    const get = function (this: { [READ]: Read }): Json | undefined {
      return this[READ](child);
    };
    properties.set(child, (property = [nameOf(child), { enumerable: true, get }]));
  }
  return property;
}

/** A group's frozen object, which reads a key only when asked. A rule then depends on just the keys that it looks at. */
export function lazyGroup(children: readonly TreeNode[], read: Read): JsonObject {
  const group = Object.defineProperty({}, READ, { value: read });
  for (const child of children) Object.defineProperty(group, ...propertyFor(child));
  return Object.preventExtensions(group);
}

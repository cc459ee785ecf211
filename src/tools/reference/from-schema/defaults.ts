import { isJsonObject, isList, MAX_DEPTH, partAt, type Json } from '../../../base/json.js';
import { annotation, fieldNames, nodesAt, type Node } from './reading.js';

/** Fills in the missing fields that have defaults, as electron-store does. */
export function withDefaults(nodes: readonly Node[], value: Json, depth = 0): Json {
  if (!nodes.length || depth > MAX_DEPTH) return value;
  const filled = (step: string | number, part: Json): Json => withDefaults(nodesAt(nodes, step), part, depth + 1);
  if (isList(value)) return value.map((item, index) => filled(index, item));
  if (!isJsonObject(value)) return value;
  const entries = [...new Set([...Object.keys(value), ...fieldNames(nodes)])].flatMap((name) => {
    const part = Object.hasOwn(value, name) ? partAt(value, name) : annotation(nodesAt(nodes, name), 'default');
    return part === undefined ? [] : [[name, filled(name, part)] as const];
  });
  return Object.fromEntries(entries);
}

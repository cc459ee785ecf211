import type { Json } from '../../base/json.js';
import { valueOf, type Stack } from '../slot.js';
import type { Part } from '../../schema/description.js';
import { withoutParts } from '../../schema/secret-parts.js';

/** Where a setting's value comes from. A secret's values are all undefined. */
export interface Inspection<V = Json> {
  readonly value: V;
  readonly default: V;
  /** `default`, `user`, a layer's name or a file's path. */
  readonly source: string;
  /** The key is read-only, or a layer above the user's file holds it. */
  readonly locked: boolean;
  /** Where layers combine: the names or indexes of the entries of which a layer above the user's file holds a part. */
  readonly lockedEntries?: readonly string[];
  /** Those parts, each as the steps that lead to it. */
  readonly lockedPaths?: readonly (readonly string[])[];
  /**
   * What each layer holds for the key, weakest first, starting with the default. In an overlay, `own` is true for its
   * file and false for its parent's.
   */
  readonly layers: readonly { readonly name: string; readonly value: V; readonly own?: boolean }[];
}

export function inspectionOf(stack: Stack, shape: Part): Inspection<Json | undefined> {
  const { winner, locked, merged } = stack;
  const layers = Object.freeze(
    stack.layers.map((layer) => Object.freeze({ ...layer, value: withoutParts(shape, layer.value) })),
  );
  const [value, source] = [withoutParts(shape, valueOf(stack)), layers[winner]!.name];
  const parts = merged && {
    lockedEntries: [...new Set(merged.locked.map(([step]) => step!))],
    lockedPaths: merged.locked,
  };
  return { value, default: layers[0]!.value, source, locked, ...parts, layers };
}

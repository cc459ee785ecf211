import type { Json } from '../base/json.js';
import type { Place, Problem } from './problems.js';
import type { Spec } from '../schema/spec.js';
import type { TreeNode } from './tree.js';
import type { PartPath } from '../schema/paths.js';

/** One level of the stack that values come from. The user's choices are one such level. */
export interface Level {
  readonly name: string;
  /** It stands above the user's choices, so a key that it holds cannot be set. */
  readonly locks: boolean;
  readonly held: Map<Slot, Candidate>;
  /** In an overlay: true for its own choices, and false for those of a store beneath it. */
  readonly isOwn?: boolean | undefined;
  /** Its file is a project's, which other people read, so no choice of a store beneath it is copied there. */
  readonly isShared?: boolean;
  /** The settings and groups that it may hold. By default, all. */
  readonly only?: readonly string[] | undefined;
  /** Values that are only in memory, and that choices from a function do not allow for now. Each owns its problems. */
  outOfChoices?: Map<Slot, Candidate>;
}

/** A value that a level offers, and that has passed every rule but `validate`. */
export interface Candidate {
  readonly value: Json;
  readonly level: Level;
  /** The value as the level gave it, so that an unchanged entry is not checked again. */
  readonly given?: unknown;
  /** More exact than the level's name: one file of a folder. */
  source?: string | undefined;
  place?: ((steps?: PartPath) => Place) | undefined;
  /** For variables and flags that give paths. Their value depends on what the weaker levels give. */
  readonly patch?: ((weaker: Json | undefined) => Patched) | undefined;
}

export interface Patched {
  /** The whole value, or with `merge` the level's share. Undefined when no path is good. */
  readonly value: Json | undefined;
  readonly paths: readonly PartPath[];
  readonly problems: readonly Problem[];
}

/** A candidate, laid over what the weaker levels give. */
export interface Laid {
  readonly candidate: Candidate;
  readonly weaker: Json | undefined;
  /** What its level holds, as far as that can be used. */
  readonly held: Json | undefined;
  readonly result: Json | undefined;
  /** It gives only parts of the value. */
  readonly isPartial: boolean;
  /** The parts that a patch gives. */
  readonly paths?: readonly PartPath[];
  readonly problems: readonly Problem[];
}

export interface Outcome {
  readonly value: Json | undefined;
  readonly default: Json | undefined;
  /** Undefined when the default stands. */
  readonly winner: Candidate | undefined;
  /** With `merge`, or where a level gives paths: how the value came about, weakest first. */
  readonly layering?: readonly Laid[] | undefined;
  /** Why a computed default fell back to the declared one. */
  readonly fault?: string | undefined;
  /** The keys that a computed default read. */
  readonly inputs?: ReadonlySet<string> | undefined;
}

/** A declared setting and where its value stands. */
export interface Slot {
  readonly spec: Spec;
  /** Its place in the order of declaration. */
  readonly index: number;
  /** A secret has no node. */
  readonly node: TreeNode | undefined;
  outcome: Outcome;
  /** With `restart`: the value that the app started with. */
  started?: { readonly value: Json | undefined };
}

/** What each level holds for a setting, as plain data that can cross the bridge. Its secrets are marks. */
export interface Stack {
  /** Weakest first, starting with the default. */
  readonly layers: readonly { readonly name: string; readonly value: Json | undefined; readonly own?: boolean }[];
  /** The index of the layer that gives the value. */
  readonly winner: number;
  readonly locked: boolean;
  /** Where the layers combine: their combination, that of those below the user's, and the paths that are locked. */
  readonly merged?: {
    readonly value: Json | undefined;
    readonly beneath: Json | undefined;
    readonly locked: readonly PartPath[];
  };
  /** See `WriteBase`. */
  readonly isPrivate?: true;
  readonly needsRestart?: true | undefined;
  /** In a replica: it may only read the key. */
  readonly denied?: true | undefined;
  /** In a replica: only main can tell whether a value will do. */
  readonly isCheckedInMain?: true | undefined;
}

export function valueOf({ layers, winner, merged }: Stack): Json | undefined {
  return merged ? merged.value : layers[winner]!.value;
}

/** Whether a layer of a stack holds the store's own choices. In an overlay, `user` holds the parent's. */
export function isOwn({ name, own }: Stack['layers'][0]): boolean {
  return own ?? name === 'user';
}

/** What a reset uncovers. */
export function valueBeneath({ layers, winner, merged }: Stack): Json | undefined {
  return merged ? merged.beneath : layers[isOwn(layers[winner]!) ? winner - 1 : winner]!.value;
}

/** The stack as a write would leave it that gives the setting this value. */
export function stackWith(stack: Stack, value: Json | undefined, isChosen: boolean): Stack {
  const others = stack.layers.filter((layer) => !isOwn(layer));
  const isOverlay = stack.layers.some(({ own }) => own !== undefined);
  const own = stack.layers.find(isOwn) ?? (isOverlay ? { name: 'overlay', own: true } : { name: 'user' });
  const [last, chosen] = [others.at(-1)!, { ...own, value }];
  const layers = isChosen ? [...others, chosen] : others.with(-1, stack.merged ? last : { ...last, value });
  return { ...stack, layers, winner: layers.length - 1, ...(stack.merged && { merged: { ...stack.merged, value } }) };
}

/** The candidates that have a part in the value, weakest first. */
export function candidatesInUse({ winner, layering }: Outcome): Candidate[] {
  if (!layering) return winner ? [winner] : [];
  const lastWhole = layering.findLastIndex(({ isPartial }) => !isPartial);
  return layering.flatMap(({ candidate, held }, index) => (index >= lastWhole && held !== undefined ? candidate : []));
}

export function isInUse(candidate: Candidate, outcome: Outcome): boolean {
  return outcome.layering ? candidatesInUse(outcome).includes(candidate) : outcome.winner === candidate;
}

export function sourceOf(candidate: Candidate): string {
  return candidate.source ?? candidate.level.name;
}

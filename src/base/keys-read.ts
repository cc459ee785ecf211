/**
 * For an error or a problem, the keys that its message may name or quote: those that the rule behind it read.
 * Kept apart from it, so that it cannot travel along.
 */
export const keysRead = new WeakMap<object, readonly string[]>();

export function withKeysRead<T extends object>(told: T, keys: Iterable<string> = []): T {
  keysRead.set(told, [...keys]);
  return told;
}

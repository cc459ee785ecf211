/** One value for every copy of prefdict in this thread, as an app and its plugin may each bundle one. */
export function sharedByCopies<T>(name: string, initial: T): T {
  return ((globalThis as Record<symbol, T>)[Symbol.for(`prefdict.${name}`)] ??= initial);
}

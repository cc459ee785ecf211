// The store reads `"save.delay": 2` and `Save: { delay: 2 }` as `save: { delay: 2 }`, so that is what a migration gets.
import type { Catalog } from '../../core/values/catalog.js';
import { equal, isPlainObject, joinKey, looseCopy, setOwn } from '../../core/json.js';
import { looseName } from '../../core/suggest.js';

type Data = Record<string, unknown>;
type Path = readonly string[];

/** A value that is not written where the store sees it. */
interface Move {
  readonly written: Path;
  readonly nested: Path;
}

const own = (holder: unknown, name: string): unknown =>
  isPlainObject(holder) && Object.hasOwn(holder, name) ? holder[name] : undefined;
const at = (data: Data, path: Path): unknown => path.reduce(own, data);

/** The object that holds the end of a path, with the groups that lead to it. Undefined if a value is in the way. */
function holderFor(data: Data, path: Path): Data | undefined {
  let holder: unknown = data;
  for (const name of path.slice(0, -1)) {
    if (!isPlainObject(holder)) return undefined;
    if (own(holder, name) === undefined) setOwn(holder, name, {});
    holder = holder[name];
  }
  return isPlainObject(holder) ? holder : undefined;
}

/** Whether `value` is now at `path`. It never replaces another. */
function put(data: Data, path: Path, value: unknown): boolean {
  const [holder, present] = [holderFor(data, path), at(data, path)];
  if (!holder || (present !== undefined && !equal(present, value))) return false;
  setOwn(holder, path.at(-1)!, value);
  return true;
}

/** Removes an entry, and the groups that held nothing else. */
function remove(data: Data, path: Path): void {
  const outer = path.slice(0, -1);
  const holder = at(data, outer) as Data;
  delete holder[path.at(-1)!];
  if (outer.length && !Object.keys(holder).length) remove(data, outer);
}

/** Dots are split only at the top and in declared groups. Anything else may be a map, with names like `example.com`. */
function movesIn(catalog: Catalog, holder: Data, outer: Move): Move[] {
  const group = outer.nested.join('.');
  const pathOf = (name: string): Path => {
    if (group && !catalog.isGroup(group)) return [...outer.nested, name];
    const [key = '', rival] = catalog.keysSpelled(joinKey(group, name));
    const isRespelt = !rival && looseName(key) === looseName(joinKey(group, name));
    return (isRespelt ? key : joinKey(group, name)).split('.');
  };
  return Object.entries(holder).flatMap(([name, value]) => {
    const move = { written: [...outer.written, name], nested: pathOf(name) };
    if (isPlainObject(value) && !catalog.slots.has(move.nested.join('.'))) return movesIn(catalog, value, move);
    return equal(move.written, move.nested) || value === undefined ? [] : move;
  });
}

/**
 * Lets each value be read and assigned by its written name too, which a listing leaves out. Otherwise the migration
 * that renames `font_size` to `fontSize` would find nothing, and save that.
 */
function addAliases(data: Data, moves: readonly Move[]): void {
  const aliasGroups = new Set<Data>();
  const define = (holder: Data, name: string, descriptor: PropertyDescriptor): unknown =>
    Object.defineProperty(holder, name, { ...descriptor, configurable: true, enumerable: aliasGroups.has(holder) });
  for (const { written, nested } of moves) {
    const [target, name] = [holderFor(data, nested)!, nested.at(-1)!];
    let holder = data;
    for (const step of written.slice(0, -1)) {
      if (!Object.hasOwn(holder, step)) {
        define(holder, step, { value: {}, writable: true });
        aliasGroups.add(holder[step] as Data);
      }
      holder = holder[step] as Data;
    }
    define(holder, written.at(-1)!, { get: () => own(target, name), set: (value) => setOwn(target, name, value) });
  }
}

/** Runs one migration. What it leaves in place goes back to its written name, so that the file keeps its layout. */
export function withNestedNames(saved: Data, catalog: Catalog, run: (data: Data) => Data): Data {
  const data = looseCopy(saved);
  // Two different values for one key are the user's to sort out, so the second stays where it is.
  const moves = movesIn(catalog, saved, { written: [], nested: [] }).filter(({ written, nested }) =>
    put(data, nested, at(data, written)),
  );
  if (!moves.length) return run(saved);
  for (const { written } of moves) remove(data, written);
  addAliases(data, moves);

  const result = looseCopy(run(data));
  const restored = moves.filter(({ written, nested }) => {
    const value = at(result, nested);
    return value !== undefined && put(result, written, value);
  });
  for (const { nested } of restored)
    if (at(saved, nested) === undefined && at(result, nested) !== undefined) remove(result, nested);
  return result;
}

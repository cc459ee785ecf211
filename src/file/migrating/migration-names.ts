// The store reads `"save.delay": 2` and `Save: { delay: 2 }` as `save: { delay: 2 }`, so a migration finds it there.
// The written name keeps its value too, or the migration that renames `font_size` to `fontSize` would find nothing.
import type { Catalog } from '../../store/catalog.js';
import { equal, isPlainObject, joinKey, looseCopy, setOwn } from '../../base/json.js';
import { looseName } from '../../base/suggest.js';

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
  const holder = at(data, outer);
  if (!isPlainObject(holder) || !Object.hasOwn(holder, path.at(-1)!)) return;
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
    const hasNames = isPlainObject(value) && Object.keys(value).length > 0;
    if (hasNames && !catalog.slots.has(move.nested.join('.'))) return movesIn(catalog, value, move);
    return equal(move.written, move.nested) || value === undefined ? [] : move;
  });
}

/** A listing or a copy of the data then has the value only where it is nested. Returns whether the name was dotted. */
function unlistIfDotted(data: Data, { written, nested }: Move): boolean {
  if (written.length === nested.length) return false;
  const depth = written.findIndex((name) => name.includes('.'));
  Object.defineProperty(at(data, written.slice(0, depth)), written[depth]!, { enumerable: false });
  return true;
}

/** Runs one migration, and gives its result with each value in one place: where it was written, unless that was deleted. */
export function withNestedNames(saved: Data, catalog: Catalog, run: (data: Data) => Data): Data {
  const data = looseCopy(saved);
  const misplaced = movesIn(catalog, saved, { written: [], nested: [] });
  // Two different values for one key are the user's to sort out, so the second stays where it is, and is listed.
  const moves = misplaced.filter(({ written, nested }) => put(data, nested, looseCopy(at(saved, written))));
  if (!moves.length) return run(saved);
  const unlisted = new Set(moves.length === misplaced.length ? moves.filter((move) => unlistIfDotted(data, move)) : []);

  const returned = run(data);
  const result = looseCopy(returned);
  const outcomes = moves.map((move) => {
    const [before, asWritten, asNested] = [
      at(saved, move.written),
      at(returned, move.written),
      at(result, move.nested),
    ];
    const isListedAnew = unlisted.has(move) && at(result, move.written) !== undefined;
    const isAssigned = asWritten !== undefined && (isListedAnew || !equal(asWritten, before));
    return { ...move, value: isAssigned && (asNested === undefined || equal(asNested, before)) ? asWritten : asNested };
  });
  for (const { written, nested } of moves) for (const path of [written, nested]) remove(result, path);
  for (const { written, nested, value } of outcomes) {
    if (value === undefined) continue;
    const isBack = at(data, written) !== undefined && put(result, written, value);
    if (!isBack || at(saved, nested) !== undefined) put(result, nested, value);
  }
  return result;
}

// From the lines of an INI or .properties file to a reading.
import { typesOf } from '../schema/description.js';
import { partAlong } from '../schema/paths.js';
import { equal, joinKey } from '../base/json.js';
import type { PathEntry, MatchedEntries } from './matching/matched-entries.js';
import { nameOfPath, pathInto, pathsSpelled, type ValuePath } from './matching/value-paths.js';
import type { Catalog } from '../store/catalog.js';
import { problemAt, type Place, type Problem } from '../store/problems.js';
import { placesIn, readEntries, type PlacedDocument } from '../formats/entries.js';
import { CONFLICT } from '../formats/lines/conflicts.js';
import { isIniLine } from '../formats/lines/ini.js';
import { NO_ENTRY, type Flaw, type Line, type LinesRoot, type Section } from '../formats/lines/line.js';
import { memberAt, objectOf, type Member } from '../formats/member.js';
import { iniEntries, type IniEntry, type Target, type TargetOf } from './ini-entries.js';
import { matchAt } from '../formats/text.js';

/** `key` is the setting that the line is for, where that can be told. */
type Flaws = readonly (LinesRoot['flaws'][0] & { readonly key?: string | undefined })[];
type LineEntry = Omit<IniEntry, 'line'> & { readonly line: Line };

/** A file of some other format has a flaw on every line. */
const MAX_FLAWS_TOLD = 10;

export function problemsOf(flaws: Flaws, placeOf: (offset: number) => Place): Problem[] {
  const problems = flaws
    .slice(0, MAX_FLAWS_TOLD)
    .map(({ kind, message, reason, start, key }) =>
      problemAt(placeOf(start), kind, message, reason ?? { code: kind, detail: message }, key),
    );
  const untold = flaws.slice(MAX_FLAWS_TOLD);
  if (!untold[0]) return problems;
  const message = `more lines cannot be read, ${untold.length} from here on: the file may be of another format`;
  return [...problems, problemAt(placeOf(untold[0].start), 'syntax', message, { code: 'syntax', detail: message })];
}

/** A conflict is told once, at its marker. */
export function flawAt(start: number, flaw: Flaw | undefined, key?: string): Flaws {
  return flaw && flaw !== CONFLICT ? [{ ...flaw, start, key }] : [];
}

export const isLine = (member: Member): member is Line => !member.members;

/** Whether a line may go on with the one before it, so that neither can be read without the other. */
export function hasIndentedRuns(members: readonly Member[]): boolean {
  const indents = members.filter(isLine).map((line) => (isIniLine(line) ? line.indent : 0));
  const stepsIn = indents.some((indent, index) => indent > (indents[index - 1] ?? Infinity));
  return stepsIn || members.some((member) => member.members && hasIndentedRuns(member.members));
}

function pathNamed(catalog: Catalog, name: string): ValuePath | undefined {
  const [key] = catalog.settingsSpelled(name);
  return key === undefined ? pathsSpelled(catalog, name)[0] : { slot: catalog.slotAt(key), steps: [] };
}

function targetAt(path: ValuePath | undefined): Target | undefined {
  if (!path) return undefined;
  const shape = partAlong(path.slot.spec.describedShape, path.steps) ?? {};
  return { key: nameOfPath(path), types: typesOf(shape), hasChoices: !!shape.choices };
}

/** The entry of a map that `[hosts "a.example"]` means. As a dotted name, it would be taken apart. */
function dottedEntryOf(catalog: Catalog, { name, subsection }: Section): ValuePath | undefined {
  const map = subsection?.includes('.') ? pathNamed(catalog, name.slice(0, -subsection.length - 1)) : undefined;
  return map && pathInto(map.slot, [...map.steps, subsection!]);
}

/** Spring's `servers[0].host` and PHP's `env[name]` are paths. A name that leads nowhere stays as it is. */
function withDots(line: Line, targetOf: TargetOf): Line {
  const name = line.name.replace(/\[([\w-]+)\]/g, '.$1');
  return name !== line.name && targetOf(name) ? { ...line, name } : line;
}

function entriesOf(lines: readonly Line[], targetOf: TargetOf): LineEntry[] {
  if (lines.every(isIniLine)) return iniEntries(lines, targetOf);
  // A word alone that names no setting may be a stray secret, which an unknown key's problem would quote.
  return lines.map((line) => ({
    line,
    value: line.value,
    flaw: line.isBare && !targetOf(line.name) ? NO_ENTRY : line.flaw,
  }));
}

/** The first entry of a list gets the items of all, and the others get nothing. One that is only repeated counts once. */
function gatherList(entries: readonly LineEntry[]): [Line, string[] | undefined][] {
  const isRepeat = entries.every(
    ({ line, value }) => equal(value, entries[0]!.value) && !(isIniLine(line) && line.isItem),
  );
  const items = entries.flatMap((entry) => entry.items!);
  return isRepeat ? [] : entries.map(({ line }, index) => [line, index ? undefined : items]);
}

export function readLines(matched: MatchedEntries, part: PlacedDocument, path: string): void {
  const { catalog } = matched;
  const { root } = part;
  const placeOf = placesIn(part.text, path, part.positionOf);
  const top: Section = { ...root, members: root.members!.filter(isLine) };
  const flaws: Flaws[] = [];
  const lists = new Map<string, LineEntry[]>();
  const sections = [top, ...(root.members!.filter((member) => member.members) as Section[])].map((section) => {
    const entryPath = dottedEntryOf(catalog, section);
    const targetOf: TargetOf = (name) =>
      targetAt(
        entryPath
          ? pathInto(entryPath.slot, [...entryPath.steps, name])
          : pathNamed(catalog, joinKey(section.name, name)),
      );
    const holder = entryPath ?? pathNamed(catalog, section.name);
    const keyOf = ({ start }: Line): string | undefined =>
      (holder ?? pathNamed(catalog, joinKey(section.name, matchAt(/[\w.-]*/y, part.text, start)![0])))?.slot.spec.key;
    const all = entriesOf(
      section.members.map((line) => (holder ? line : withDots(line, targetOf))),
      targetOf,
    );
    for (const { line, flaw } of all) if (flaw) flaws.push(flawAt(line.start, flaw, keyOf(line)));
    const entries = all.filter(({ flaw }) => !flaw);
    for (const entry of entries.filter(({ items }) => items)) {
      const key = targetOf(entry.line.name)?.key ?? joinKey(section.name, entry.line.name);
      if (!lists.has(key)) lists.set(key, []);
      lists.get(key)!.push(entry);
    }
    return { section, entryPath, entries };
  });
  const gathered = new Map([...lists.values()].flatMap(gatherList));
  const layer = { source: path, untyped: true };
  const dotted: PathEntry[] = [];
  const members = sections.flatMap(({ section, entryPath, entries }): Member[] => {
    const inside = entries.flatMap(({ line, value: own }) => {
      const value = gathered.has(line) ? gathered.get(line) : own;
      return value === undefined ? [] : { ...line, value };
    });
    if (section === top) return inside;
    const group = { ...section, members: inside, value: objectOf(inside) };
    if (!entryPath) return [group];
    const place = (steps: readonly string[] = []): Place => placeOf(memberAt(group, steps).start);
    dotted.push({ ...entryPath, ...layer, value: group.value, place });
    return [];
  });
  matched.problems.push(...problemsOf(flaws.flat(), placeOf));
  readEntries(matched, { ...part, root: { ...root, members } }, path, layer);
  matched.addPaths(dotted);
}

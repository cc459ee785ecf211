import { InternalError } from '../base/reason.js';
import { endOfMatch, positionsIn } from '../formats/text.js';
import { migrating, writtenAs, type Written } from './migrating.js';
import { basename } from 'node:path';
import type { Catalog } from '../store/catalog.js';
import type { Problem } from '../store/problems.js';
import type { LayerData } from './matching/source.js';
import { pathsSpelled } from './matching/value-paths.js';
import type { Document } from '../formats/document.js';
import { placesIn, readEntries } from '../formats/entries.js';
import type { JsonObject } from '../base/json.js';
import type { Line } from '../formats/lines/line.js';
import type { Format, Parser } from '../formats/format.js';
import { objectOf, type Member } from '../formats/member.js';
import { formatNamed, formatOfPath } from '../formats/index.js';
import { json, JSON_TRIVIA } from '../formats/json/json.js';
import { dotenv } from '../formats/lines/dotenv.js';
import { gitConfig, ini } from '../formats/lines/ini.js';
import { isLinesRoot } from '../formats/lines/parser.js';
import { properties } from '../formats/lines/properties.js';
import { flawAt, hasIndentedRuns, isLine, problemsOf, readLines } from './line-reading.js';
import { variablesData } from './variables.js';

export interface FileOptions {
  /** By default the one that the file's name implies, or JSON if it starts with `{`. `ini` also reads plain `key = value`. */
  readonly format?: 'json' | 'yaml' | 'toml' | 'ini' | 'env' | 'properties' | undefined;
  /** The section to read over the one named DEFAULT. */
  readonly profile?: string | undefined;
  /** What the variables in a `.env` file start with. */
  readonly prefix?: string | undefined;
}

const SHARED = 'DEFAULT';

export function formatOfLayer(path: string): FileOptions['format'] {
  if (/^\.env(\.|$)|\.env$/i.test(basename(path))) return formatOfPath(path) ?? 'env';
  if (/\.properties$/i.test(path)) return 'properties';
  return /\.(ini|cfg|conf)$/i.test(path) ? 'ini' : formatOfPath(path);
}

const GIT_FILE = /(?:gitconfig(?:[.-]\w+)?|\.gitmodules|[\\/.]git[\\/]config)$/i;

/** Comments may come first. */
const startsWithBrace = (text: string): boolean => text[endOfMatch(JSON_TRIVIA, text, 0)!] === '{';

const NO_FORMAT =
  "its name does not tell its format: give fileLayer one, such as { format: 'ini' } or { format: 'yaml' }";

const unnamed: Parser = {
  parse(text) {
    if (startsWithBrace(text) || !text.trim()) return json.parse(text);
    throw new InternalError(NO_FORMAT, { code: 'syntax', detail: NO_FORMAT });
  },
};

/** `.conf` and `.cfg` are used for JSON too. */
const iniOrJson: Parser = { parse: (text) => (startsWithBrace(text) ? json : ini).parse(text) };

export function parserFor(path: string, options: FileOptions): Parser {
  const format = options.format ?? formatOfLayer(path);
  if (GIT_FILE.test(path) && (format ?? 'ini') === 'ini') return gitConfig;
  if (!format) return unnamed;
  if (format === 'env') return dotenv;
  if (format === 'properties') return properties;
  return format !== 'ini' ? formatNamed(format) : options.format ? ini : iniOrJson;
}

/** What `[name]` and `[name.group]` hold. */
function membersOf(root: Member, section: string): Member[] {
  return root.members!.flatMap((member) => {
    if (member.name === section) return member.members ?? [];
    return member.name.startsWith(`${section}.`) ? { ...member, name: member.name.slice(section.length + 1) } : [];
  });
}

/** The parts of a file that count, weakest first: what is outside DEFAULT and the profile, and then those two. */
function partsOf(root: Member, profile: string | undefined): Member[][] {
  const sections = profile ? [SHARED, profile] : [SHARED];
  const outside = root.members!.filter(({ name }) => !sections.includes(name.split('.')[0]!));
  return [outside, ...sections.map((section) => membersOf(root, section))];
}

/** Where profiles are in use, an unknown section is another profile. */
function withoutOtherProfiles(catalog: Catalog, root: Member): Member {
  const isRead = ({ name, members }: Member): boolean =>
    !members || catalog.keysSpelled(name).length > 0 || pathsSpelled(catalog, name).length > 0;
  return { ...root, members: root.members!.filter(isRead) };
}

/** The names that are someone else's unless a key matches them: variables with no prefix, and other profiles. */
export function otherNamesIn({ root }: Document, path: string, options: FileOptions): string[] {
  const isShared = !!options.profile || (!options.prefix && parserFor(path, options) === dotenv);
  return isShared ? root.members!.map(({ name }) => name) : [];
}

export function together(problems: readonly Problem[], sections: readonly LayerData[]): LayerData {
  return (matched) => {
    matched.problems.push(...problems);
    for (const data of sections) data(matched);
  };
}

/** What adds a layer's file to a reading, weakest part first. One that is adopted has been migrated already. */
export function fileData(
  { text, root }: Document,
  path: string,
  options: FileOptions,
  isAdopted: boolean,
): LayerData[] {
  const parser = parserFor(path, options);
  const positionOf = positionsIn(text);
  const placeOf = placesIn(text, path, positionOf);
  const sections = partsOf(root, options.profile).flatMap((members, position): LayerData | [] => {
    if (!members.length) return [];
    if (parser === dotenv) {
      const lines = members.filter(isLine);
      const variables = lines.flatMap(({ name, value, start, flaw }) =>
        flaw ? [] : { name, value, source: path, place: () => placeOf(start) },
      );
      const problems = problemsOf(
        lines.flatMap(({ start, flaw }) => flawAt(start, flaw)),
        placeOf,
      );
      return together(problems, [variablesData(variables, options.prefix ?? '')]);
    }
    const isSeparable = !isLinesRoot(root) || !hasIndentedRuns(members);
    const data: LayerData = (matched) => {
      const narrowed = (each: Member): Member =>
        isLinesRoot(root) && each.members ? { ...each, members: matched.among(each.members, each.name) } : each;
      const own = { ...root, members: isSeparable ? matched.among(members).map(narrowed) : members };
      const part = {
        text,
        positionOf,
        root: options.profile && !position ? withoutOtherProfiles(matched.catalog, own) : own,
      };
      if (isLinesRoot(root)) readLines(matched, part, path);
      else readEntries(matched, part, path, { source: path, untyped: false });
    };
    const written = (): Written => {
      if (!isLinesRoot(root) && members.length === root.members!.length && !position)
        return { format: 'splices' in parser ? (parser as Format) : json, document: { text, root } };
      const { $version } = root.value as JsonObject;
      return writtenAs({ $version, ...objectOf(members.filter((each) => !(each as Line).flaw)) });
    };
    return isAdopted ? data : migrating(data, written, { label: path, path });
  });
  return isLinesRoot(root) ? [together(problemsOf(root.flaws, placeOf), sections)] : sections;
}

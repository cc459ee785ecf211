// How new entries and tables look in TOML.
import { isJsonObject, isList, type Json, type JsonObject } from '../../base/json.js';
import { labelLike, modelsIn, writeLike, type BraceStyle } from '../brace-style.js';
import { gapAbove } from '../gaps.js';
import type { Addition } from '../plan.js';
import { hashComment, indentBefore, lineBreakOf } from '../text.js';
import { braceStyle, keyText } from './toml-inline.js';
import type { TomlMember } from './toml-read.js';

/** New lines: those that go under the header of their table, and those that bring headers of their own. */
export interface Lines {
  readonly entries: readonly string[];
  readonly sections: readonly string[];
}

/** Where new entries go. */
export interface Place {
  readonly path: readonly string[];
  /** The end of `path` that no header gives, so that each key must. */
  readonly prefix: readonly string[];
  /** An entry to indent and to space them like. */
  readonly sibling?: TomlMember | undefined;
}

function isFilledTable(value: Json): value is JsonObject {
  return isJsonObject(value) && Object.keys(value).length > 0;
}

function isTables(value: Json): value is readonly JsonObject[] {
  return isList(value) && value.length > 0 && value.every(isJsonObject);
}

export function fitsHeaders(value: Json): boolean {
  return isFilledTable(value) || isTables(value);
}

/** A small table inside another reads better on one line, unless it is one of a map of tables. */
function wantsHeaders(part: Json, isMapOfTables: boolean): boolean {
  return isTables(part) || (isFilledTable(part) && (isMapOfTables || Object.values(part).some(fitsHeaders)));
}

export function isDotted({ section, line }: TomlMember): boolean {
  return !!section && !line;
}

/** The first entry that is written under a table's header, or with its dotted name. */
export function firstEntryOf(table: TomlMember): TomlMember | undefined {
  const first = table.members?.find((member) => !member.spread || isDotted(member));
  return first?.spread ? firstEntryOf(first) : first;
}

function joinLines(parts: readonly Lines[]): Lines {
  return { entries: parts.flatMap(({ entries }) => entries), sections: parts.flatMap(({ sections }) => sections) };
}

/** Writes values as one file does. */
export class Writer {
  readonly eol: string;
  readonly style: BraceStyle;
  private readonly text: string;
  /** Where the first entry or header of the file starts. */
  private readonly firstOffset: number | undefined;

  constructor(text: string, root: TomlMember) {
    this.firstOffset = root.members![0]?.start;
    this.text = text;
    this.eol = lineBreakOf(text);
    this.style = braceStyle(this.eol);
  }

  additions(additions: readonly Addition[], place: Place): Lines {
    return joinLines(additions.map((each) => this.addition(each, place)));
  }

  /** The lines of one of a list's `[[tables]]`. */
  item(value: JsonObject, path: readonly string[], like?: TomlMember): string[] {
    const { entries, sections } = this.fields(value, { path, prefix: [], sibling: like && firstEntryOf(like) }, like);
    return [`${this.indentOf(like)}[[${keyText(path)}]]`, ...entries, ...sections];
  }

  private addition(addition: Addition, place: Place): Lines {
    const path = [...place.path, addition.name];
    if ('children' in addition) {
      if (addition.isDotted || place.prefix.length)
        return this.additions(addition.children, { ...place, path, prefix: [...place.prefix, addition.name] });
      const { entries, sections } = this.additions(addition.children, { path, prefix: [] });
      return { entries: [], sections: entries.length ? ['', `[${keyText(path)}]`, ...entries, ...sections] : sections };
    }
    const { name, value } = addition;
    const comment = hashComment(addition.comment);
    const like = addition.like as TomlMember | undefined;
    const takesHeaders = !place.prefix.length && wantsHeaders(value, !!addition.comment || !place.sibling);
    const { entries, sections } = this.entry(name, value, place, like, takesHeaders);
    if (!comment.length) return { entries, sections };
    if (entries.length)
      return { entries: [...comment.map((line) => this.indentOf(place.sibling) + line), ...entries], sections };
    // A comment that touched the first of the `[[tables]]` would move with it. A map's needs a header to stand over.
    const header = `[${keyText(path)}]`;
    const rest = isList(value) ? sections : sections[1] === header ? sections.slice(1) : [header, ...sections];
    return { entries, sections: ['', ...comment, ...rest] };
  }

  /** `takesHeaders` counts only when there is no `like` to follow. */
  private entry(name: string, value: Json, place: Place, like: TomlMember | undefined, takesHeaders: boolean): Lines {
    const path = [...place.path, name];
    const model = like?.spread && isList(like.value) === isList(value) ? like : undefined;
    if (model && isDotted(model) && isFilledTable(value))
      return this.fields(value, { ...place, path, prefix: [...place.prefix, name] }, model);
    const showsInline = like && !like.spread && fitsHeaders(like.value);
    if (model ?? (takesHeaders && !showsInline)) {
      if (isFilledTable(value)) return { entries: [], sections: this.table(value, path, model) };
      const first = model?.items?.[0];
      if (isTables(value))
        return {
          entries: [],
          sections: value.flatMap((item) => [...this.gapLike(first), ...this.item(item, path, first)]),
        };
    }
    const indent = this.indentOf(place.sibling);
    const label = labelLike(this.text, `${keyText([...place.prefix, name])} = `, place.sibling);
    const written = writeLike(this.text, this.style, value, like, indent);
    return { entries: [indent + label + written], sections: [] };
  }

  private table(value: JsonObject, path: readonly string[], like?: TomlMember): string[] {
    const isMapOfTables = Object.values(value).every((part) => part === null || isJsonObject(part));
    const place = { path, prefix: [], sibling: like && firstEntryOf(like) };
    const { entries, sections } = this.fields(value, place, like, isMapOfTables);
    const header = `${this.indentOf(like)}[${keyText(path)}]`;
    return entries.length ? [...this.gapLike(like), header, ...entries, ...sections] : [...sections];
  }

  private fields(value: JsonObject, place: Place, like?: TomlMember, isMapOfTables = false): Lines {
    const models = modelsIn<TomlMember>(like ?? {});
    const lines = Object.entries(value).map(([name, part]) =>
      this.entry(name, part, place, models.get(name), !place.prefix.length && wantsHeaders(part, isMapOfTables)),
    );
    return joinLines(lines);
  }

  /** A blank line goes before a header, unless the one that it is written like shows otherwise. */
  private gapLike(like: TomlMember | undefined): string[] {
    return !like || like.start === this.firstOffset || gapAbove(this.text, like) ? [''] : [];
  }

  private indentOf(member: TomlMember | undefined): string {
    return (member && indentBefore(this.text, member.start)) ?? '';
  }
}

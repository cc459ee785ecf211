// A parser can read a valid entry as something that its writer did not mean. Here that is put right, or found out.
import { typesOf, type Part } from '../schema/description.js';
import { equal, isCollection, isList, type Json } from '../base/json.js';
import { fieldOf, partAlong, partOf, type PartPath } from '../schema/paths.js';
import type { Spec } from '../schema/spec.js';
import { ESCAPED_CHARACTER, isRoundedInteger, type Misreading } from '../sources/matching/misreadings.js';
import { objectOf, type Member } from './member.js';
import { mistypedName, mistypedValue } from './windows-paths.js';

/** A part of an entry that may not be what was meant. With a `twin`, that gives the same name another value. */
export interface Ambiguity {
  readonly member: Member;
  readonly steps: PartPath;
  readonly reason?: Misreading;
  readonly twin?: Member;
}

const NONE: readonly Ambiguity[] = [];

function wantsText(shape: Part, value: Json): boolean {
  const types = typesOf(shape);
  return types.includes('string') && !types.some((type) => type === typeof value || type === 'integer');
}

/** Whether a value has any part that may be misread. Most have none, and need no closer look. */
function isSuspect(shape: Part | undefined, value: Json): boolean {
  if (!shape || value === null) return false;
  if (typeof value === 'string') return ESCAPED_CHARACTER.test(value);
  if (!isCollection(value)) return Math.abs(Number(value)) > Number.MAX_SAFE_INTEGER || wantsText(shape, value);
  if (isList(value)) return value.some(isSuspect.bind(undefined, partOf(shape, '0')));
  return Object.entries(value).some(
    ([name, part]) => ESCAPED_CHARACTER.test(name) || isSuspect(partOf(shape, name), part),
  );
}

class AmbiguityFinder {
  readonly doubts: Ambiguity[] = [];
  private readonly text: string;
  private readonly spec: Spec;

  constructor(text: string, spec: Spec) {
    this.text = text;
    this.spec = spec;
  }

  /** Undefined when the member cannot be used. `shape` is undefined for a field that is not declared. */
  read(member: Member, shape: Part | undefined, steps: PartPath): Member | undefined {
    if (!shape) return member;
    if (member.origin) return this.readBorrowed(member, member.origin, shape, steps);
    if (member.members) return this.readEntries(member, shape, steps);
    if (typeof member.doubt === 'string') return this.doubt({ member, steps, reason: member.doubt });
    if (!member.doubt && !isSuspect(shape, member.value)) return member;
    return isList(member.value) ? this.readItems(member, shape, steps) : this.readScalar(member, shape, steps);
  }

  private doubt(doubt: Ambiguity): undefined {
    this.doubts.push(doubt);
  }

  private readBorrowed(member: Member, origin: Member, shape: Part, steps: PartPath): Member | undefined {
    if (member.twin) return this.doubt({ member: origin, steps, twin: member.twin });
    const read = this.read(origin, shape, steps);
    return read === origin ? member : read && { ...read, name: member.name, start: member.start };
  }

  private readScalar(member: Member, shape: Part, steps: PartPath): Member | undefined {
    const { value, spelling } = member;
    if (typeof value === 'string')
      return mistypedValue(this.text, member, shape) ? this.doubt({ member, steps, reason: 'backslash' }) : member;
    if (wantsText(shape, value)) {
      // A whole setting is converted later. Where only a default suggests text, the app may have stored a number.
      const isText =
        steps.length && spelling !== undefined && (this.isEnforced(steps) || spelling !== JSON.stringify(value));
      return isText ? { ...member, value: spelling, spelling: undefined } : member;
    }
    const isRounded = isRoundedInteger(this.text.slice(member.valueStart, member.end), value as number);
    return isRounded ? this.doubt({ member, steps, reason: 'rounded' }) : member;
  }

  private isEnforced(steps: PartPath): boolean {
    return !!partAlong(this.spec.shape, steps)?.type;
  }

  private readItems(list: Member, shape: Part, steps: PartPath): Member {
    const part = partOf(shape, '0');
    const items = list.items?.flatMap((item, index) => this.read(item, part, [...steps, String(index)]) ?? []);
    return items ? { ...list, items, value: items.map(({ value }) => value) } : list;
  }

  /** An entry of a map costs only itself. A field costs the item that it is in. */
  private readEntries(object: Member, shape: Part, steps: PartPath): Member | undefined {
    const [seen, doubtful] = [new Map<string, Member>(), new Set<string>()];
    const all = object.members!.flatMap((member) => {
      const { name } = member;
      const twin = seen.get(name);
      seen.set(name, member);
      const isClash = twin && !equal(twin.value, member.value);
      if (isClash && !doubtful.has(name)) this.doubts.push({ member, steps: [...steps, name], twin });
      const isMistyped = mistypedName(this.text, member);
      if (isMistyped) this.doubts.push({ member, steps, reason: 'backslashInName' });
      const isCurly = member.hasCurlyName && shape.item;
      if (isCurly) this.doubts.push({ member, steps: [...steps, name], reason: 'curly' });
      const read =
        isClash || isMistyped || isCurly ? undefined : this.read(member, partOf(shape, name), [...steps, name]);
      if (!read) doubtful.add(name);
      return read ?? [];
    });
    if (steps.length && [...doubtful].some((name) => !shape.item || fieldOf(shape, name))) return undefined;
    const members = all.filter(({ name }) => !doubtful.has(name));
    const isSame =
      members.length === object.members!.length && members.every((each, at) => each === object.members![at]);
    return isSame ? object : { ...object, members, value: objectOf(members) };
  }
}

export function shapeWithControl({ describedShape, rules }: Spec): Part {
  return { ...describedShape, control: rules.control };
}

export interface Meant {
  /** Without the parts that are in doubt. Undefined if the entry is in doubt as a whole. */
  readonly meant: Member | undefined;
  readonly doubts: readonly Ambiguity[];
}

/** An entry for a setting, or for the part of its value that `steps` lead to. */
export function withoutAmbiguous(member: Member, spec: Spec, text: string, steps: PartPath = []): Meant {
  if (!member.members && !steps.length && !member.doubt && !isSuspect(spec.describedShape, member.value)) {
    return { meant: member, doubts: NONE };
  }
  const finder = new AmbiguityFinder(text, spec);
  const shape = partAlong(shapeWithControl(spec), steps);
  return { meant: finder.read(member, shape, steps), doubts: finder.doubts };
}

// A parser can read a valid entry as something that its writer did not mean. Here that is put right, or found out.
import { typesOf, type Part } from '../core/declaring/description.js';
import { equal, isCollection, isList, type Json } from '../core/json.js';
import { fieldOf, partAlong, partOf, type Steps } from '../core/declaring/paths.js';
import type { Spec } from '../core/declaring/spec.js';
import {
  ESCAPED_CHARACTER,
  hasSingleBackslashes,
  isPath,
  isRoundedInteger,
  isSurelyMistyped,
  type Misread,
} from '../core/outside/misreads.js';
import { objectOf, type Member } from './member.js';
import { mistypedName } from './windows-paths.js';

/** A part of an entry that may not be what was meant. With a `twin`, that gives the same name another value. */
export interface Doubt {
  readonly member: Member;
  readonly steps: Steps;
  readonly reason?: Misread;
  readonly twin?: Member;
}

const NONE: readonly Doubt[] = [];

function wantsText(shape: Part, value: Json): boolean {
  const types = typesOf(shape);
  return types.includes('string') && !types.some((type) => type === typeof value || type === 'integer');
}

/** Goes by the data alone, since the members of a long list cost another parse. */
function isSuspect(shape: Part | undefined, value: Json): boolean {
  if (!shape || value === null) return false;
  if (typeof value === 'string') return ESCAPED_CHARACTER.test(value);
  if (!isCollection(value)) return Math.abs(Number(value)) > Number.MAX_SAFE_INTEGER || wantsText(shape, value);
  if (isList(value)) return value.some(isSuspect.bind(undefined, partOf(shape, '0')));
  return Object.entries(value).some(
    ([name, part]) => ESCAPED_CHARACTER.test(name) || isSuspect(partOf(shape, name), part),
  );
}

class Interpreter {
  readonly doubts: Doubt[] = [];
  private readonly text: string;
  private readonly spec: Spec;

  constructor(text: string, spec: Spec) {
    this.text = text;
    this.spec = spec;
  }

  /** Undefined when the member cannot be used. `shape` is undefined for a field that is not declared. */
  read(member: Member, shape: Part | undefined, steps: Steps): Member | undefined {
    if (!shape) return member;
    if (member.origin) return this.readBorrowed(member, member.origin, shape, steps);
    if (member.members) return this.readEntries(member, shape, steps);
    if (typeof member.doubt === 'string') {
      this.doubts.push({ member, steps, reason: member.doubt });
      // Saved files may hold text in curly quotes just so, and they must still open.
      return member.doubt === 'curly' ? member : undefined;
    }
    if (!member.doubt && !isSuspect(shape, member.value)) return member;
    return isList(member.value) ? this.readItems(member, shape, steps) : this.readScalar(member, shape, steps);
  }

  private readBorrowed(member: Member, origin: Member, shape: Part, steps: Steps): Member | undefined {
    if (member.twin) return void this.doubts.push({ member: origin, steps, twin: member.twin });
    const read = this.read(origin, shape, steps);
    return read === origin ? member : read && { ...read, name: member.name, start: member.start };
  }

  private readScalar(member: Member, shape: Part, steps: Steps): Member | undefined {
    const { value, spelling } = member;
    const written = this.text.slice(member.valueStart, member.end);
    if (typeof value === 'string') {
      if (!hasSingleBackslashes(written, isPath(shape))) return member;
      this.doubts.push({ member, steps, reason: 'backslash' });
      return isPath(shape) || isSurelyMistyped(written) ? undefined : member;
    }
    if (wantsText(shape, value)) {
      // A whole setting is converted later. Where only a default suggests text, the app may have stored a number.
      const isText =
        steps.length && spelling !== undefined && (this.isEnforced(steps) || spelling !== JSON.stringify(value));
      return isText ? { ...member, value: spelling, spelling: undefined } : member;
    }
    if (!isRoundedInteger(written, value as number)) return member;
    this.doubts.push({ member, steps, reason: 'rounded' });
    // In data of no known shape it may be nothing that the app reads, so it costs no item.
    return (steps.length ? this.isEnforced(steps) : typesOf(shape).length) ? undefined : member;
  }

  private isEnforced(steps: Steps): boolean {
    return !!partAlong(this.spec.shape, steps)?.type;
  }

  private readItems(list: Member, shape: Part, steps: Steps): Member {
    const part = partOf(shape, '0');
    const items = list.items?.flatMap((item, index) => this.read(item, part, [...steps, String(index)]) ?? []);
    return items ? { ...list, items, value: items.map(({ value }) => value) } : list;
  }

  /** An entry of a map costs only itself. A field costs the item that it is in. */
  private readEntries(object: Member, shape: Part, steps: Steps): Member | undefined {
    const [seen, doubtful] = [new Map<string, Member>(), new Set<string>()];
    const all = object.members!.flatMap((member) => {
      const { name } = member;
      const twin = seen.get(name);
      seen.set(name, member);
      const isClash = twin && !equal(twin.value, member.value);
      if (isClash && !doubtful.has(name)) this.doubts.push({ member, steps: [...steps, name], twin });
      const pathLike = mistypedName(this.text, member);
      if (pathLike) this.doubts.push({ member, steps, reason: 'backslashInName' });
      if (member.hasCurlyName && shape.item) this.doubts.push({ member, steps: [...steps, name], reason: 'curly' });
      const isMistyped = !!pathLike && isSurelyMistyped(pathLike.text);
      const read = isClash || isMistyped ? undefined : this.read(member, partOf(shape, name), [...steps, name]);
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

export interface Meant {
  /** Without the parts that are in doubt. Undefined if the entry is in doubt as a whole. */
  readonly meant: Member | undefined;
  readonly doubts: readonly Doubt[];
}

/** An entry for a setting, or for the part of its value that `steps` lead to. */
export function asMeant(member: Member, spec: Spec, text: string, steps: Steps = []): Meant {
  if (!member.members && !steps.length && !member.doubt && !isSuspect(spec.describedShape, member.value)) {
    return { meant: member, doubts: NONE };
  }
  const interpreter = new Interpreter(text, spec);
  const shape = partAlong({ ...spec.describedShape, control: spec.rules.control }, steps);
  return { meant: interpreter.read(member, shape, steps), doubts: interpreter.doubts };
}

// Whether a file writes its groups with dots, so that a new one can follow suit.
import type { Format } from './format.js';
import type { Member } from './member.js';

/** With dots inside names, as in `"a.b": 1`, with dots between them, as in TOML's `a.b = 1`, or with none. */
export type Dotting = 'names' | 'paths' | 'none';

/** Whether `container` writes any group otherwise than `isAsDeclared` allows. */
export function hasOwnStyle(
  format: Format,
  container: Member,
  groups: ReadonlySet<Member>,
  isAsDeclared: (name: string) => boolean,
): boolean {
  return container.members!.some((member) => {
    const hasDots = member.name.includes('.');
    // TOML has dots of its own, so a quoted name with dots is never ours.
    if (format.isDottedGroup && (hasDots || format.isDottedGroup(member))) return true;
    return (hasDots || groups.has(member)) && !isAsDeclared(member.name);
  });
}

/** The way that most of the groups in `container` are written. A tie goes to no dots. */
export function dottingIn(format: Format, container: Member, groups: ReadonlySet<Member>): Dotting {
  const counts = { names: 0, paths: 0, none: 0 };
  for (const member of container.members!) {
    if (format.isDottedGroup?.(member)) counts.paths++;
    else if (groups.has(member)) counts.none++;
    else if (member.name.includes('.')) counts.names++;
  }
  if (counts.names + counts.paths <= counts.none) return 'none';
  return counts.names > counts.paths ? 'names' : 'paths';
}

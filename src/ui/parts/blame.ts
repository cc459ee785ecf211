import type { Part } from '../../schema/description.js';
import { fieldOf } from '../../schema/paths.js';
import type { SettingsError } from '../../base/errors.js';

/** The whole path of the part that a refusal is about, such as `servers.2.url`. */
function blamedPath(error: unknown): string {
  const { key, reason } = error as Partial<SettingsError>;
  return [reason?.key ?? key, ...(reason?.steps ?? [])].join('.');
}

/** The steps from the part at `key` to the innermost of its drawn fields that holds what was refused. */
export function blamedSteps(error: unknown, key: string, part: Part): string[] {
  const path = blamedPath(error);
  const steps: string[] = [];
  for (const step of path.startsWith(`${key}.`) ? path.slice(key.length + 1).split('.') : []) {
    const field = fieldOf(part, step);
    if (!field || field.hidden || part.control === 'json') break;
    steps.push(step);
    part = field;
  }
  return steps;
}

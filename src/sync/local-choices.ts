// What sync may believe of the settings file.
import { groupsAround } from '../base/json.js';
import type { FileState } from '../file/state/file-state.js';
import type { Problem } from '../store/problems.js';

/** Why nothing may be sent or taken until a person has seen to the file. */
export function obstacleToSync({ condition, problems }: FileState): Problem | undefined {
  const isUsable = condition === 'sound' || condition === 'deleted';
  return problems.find(({ kind }) => kind === 'migration') ?? (isUsable ? undefined : problems[0]);
}

/** Tells the settings that may only seem to have changed: the file has a bad value for them, or a slip in their name. */
export function inDoubtBy(problems: readonly Problem[], path: string): (key: string) => boolean {
  const names = new Set(
    problems.flatMap(({ kind, key, reason, path: where }) => {
      if (where !== path && kind !== 'unavailable') return [];
      const meant = reason?.code === 'unknown-key' ? [reason.suggestion] : [];
      return [key, ...meant, ...(reason?.code === 'several-keys' ? reason.keys : [])];
    }),
  );
  return (key) => names.size > 0 && [key, ...groupsAround(key)].some((name) => names.has(name));
}

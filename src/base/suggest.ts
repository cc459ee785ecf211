/** A name without its case, `-`, `_` and spaces: people mix these freely. */
export function looseName(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

/** How many edits turn `a` from `i` on into `b` from `j` on. Past `limit` it gives only some larger number. */
function editDistance(a: string, b: string, limit: number, i = 0, j = 0): number {
  for (; i < a.length && a[i] === b[j]; i++) j++;
  if (i === a.length || j === b.length) return a.length - i + b.length - j;
  if (!limit) return 1;
  // A short name is allowed one edit only, so two letters that have changed places count as one.
  const width = a[i] === b[j + 1] && a[i + 1] === b[j] && a.length < 4 ? 2 : 1;
  const replacing = editDistance(a, b, limit - 1, i + width, j + width);
  return 1 + Math.min(replacing, editDistance(a, b, limit - 1, i + 1, j), editDistance(a, b, limit - 1, i, j + 1));
}

/** Up to three keys that `typed` may be a slip for. A key given without its group counts. */
export function nearestKeys(typed: string, keys: Iterable<string>): string[] {
  const wanted = looseName(typed);
  const ungrouped = `.${wanted}`;
  let best = wanted.length < 4 ? 1 : 2;
  let nearest: string[] = [];
  for (const key of keys) {
    const name = looseName(key);
    let distance = Infinity;
    if (name.endsWith(ungrouped)) distance = 1;
    else if (Math.abs(name.length - wanted.length) <= best) distance = editDistance(wanted, name, best);
    if (distance < best) [best, nearest] = [distance, []];
    if (distance === best) nearest.push(key);
  }
  return nearest.slice(0, 3);
}

/** A name without its case, `-`, `_` and spaces: people mix these freely. */
export function looseName(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length]!;
}

/** Up to three keys that `typed` may be a slip for. A key given without its group counts. */
export function nearestKeys(typed: string, keys: Iterable<string>): string[] {
  const wanted = looseName(typed);
  let best = wanted.length < 4 ? 1 : 2;
  let nearest: string[] = [];
  for (const key of keys) {
    const name = looseName(key);
    let distance = Infinity;
    if (name.endsWith(`.${wanted}`)) distance = 1;
    else if (Math.abs(name.length - wanted.length) <= best) distance = editDistance(wanted, name);
    if (distance < best) [best, nearest] = [distance, []];
    if (distance === best) nearest.push(key);
  }
  return nearest.slice(0, 3);
}

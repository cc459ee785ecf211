type Scale = readonly (readonly [names: string, factor: number])[];

const TIME: Scale = [
  ['ms millisecond milliseconds', 1],
  ['s sec second seconds', 1e3],
  ['m min minute minutes', 60e3],
  ['h hour hours', 3600e3],
  ['d day days', 86400e3],
];

const SIZE: Scale = [
  ['b byte bytes', 1],
  ['kb', 1e3],
  ['mb', 1e6],
  ['gb', 1e9],
  ['tb', 1e12],
  ['kib', 2 ** 10],
  ['mib', 2 ** 20],
  ['gib', 2 ** 30],
  ['tib', 2 ** 40],
];

function factorOf(scale: Scale, unit: string): number | undefined {
  return scale.find(([names]) => names.split(' ').includes(unit.toLowerCase()))?.[1];
}

/** `15m4s` or `20KiB` as a number of `unit`s. Undefined when the text is no such amount. */
export function amountIn(unit: string, text: string): number | undefined {
  // As a key's unit, "m" may as well be metres.
  const scale = unit === 'm' ? undefined : [TIME, SIZE].find((each) => factorOf(each, unit));
  const trimmed = text.trim();
  let total = 0;
  let read = 0;
  for (const [whole, amount, name] of trimmed.matchAll(/(\d+(?:\.\d+)?) ?([a-z]+) ?/giy)) {
    const factor = scale ? factorOf(scale, name!) : name === unit ? 1 : undefined;
    if (!factor) return undefined;
    total += Number(amount) * factor;
    read += whole.length;
  }
  if (!read || read < trimmed.length) return undefined;
  // Rounded, so that 1.1s is 1100 ms and not 1100.0000000000002.
  return Number((total / (scale ? factorOf(scale, unit)! : 1)).toPrecision(15));
}

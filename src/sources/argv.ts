import { BOOLEAN_WORDS } from './matching/convert.js';
import type { Catalog } from '../store/catalog.js';
import { readingLayer, type Layer } from './matching/layer.js';
import { problemAt, type Place } from '../store/problems.js';
import type { MatchedEntries } from './matching/matched-entries.js';
import { nameOfPath, pathsSpelled, typesAt, type ValuePath } from './matching/value-paths.js';

const isSwitch = (path: ValuePath): boolean => typesAt(path).includes('boolean');

interface Flag {
  readonly name: string;
  /** What follows `=`. */
  readonly given: string | undefined;
  /** The next argument, unless that is a flag too. */
  readonly next: string | undefined;
}

function flagsIn(args: readonly string[]): Flag[] {
  return args.slice(0, args.includes('--') ? args.indexOf('--') : undefined).flatMap((argument, at) => {
    const [, name, given] = /^--([^=]+)(?:=(.*))?$/s.exec(argument) ?? [];
    return name ? { name, given, next: args[at + 1]?.startsWith('--') ? undefined : args[at + 1] } : [];
  });
}

function meaningsOf(catalog: Catalog, name: string): ValuePath[] {
  const keys = catalog.settingsSpelled(name);
  return keys.length ? keys.map((key) => ({ slot: catalog.slotAt(key), steps: [] })) : pathsSpelled(catalog, name);
}

function readFlag(matched: MatchedEntries, { name, given, next }: Flag): void {
  const { catalog } = matched;
  const place = (): Place => ({ label: `--${name}` });
  const direct = meaningsOf(catalog, name);
  const isNegation = !direct.length && name.startsWith('no-') && given === undefined;
  const meant = isNegation ? meaningsOf(catalog, name.slice(3)).filter(isSwitch) : direct;
  // Only a dotted flag can be a slip for a key. Any other is Chromium's, or the app's own.
  const path = meant.length || name.includes('.') ? matched.pathFor(name, place, meant) : undefined;
  if (!path) return;

  const { slot, steps } = path;
  const fits = (text: string): boolean => !isSwitch(path) || BOOLEAN_WORDS.has(text.toLowerCase());
  const takesNext = !isNegation && given === undefined && next !== undefined && fits(next);
  const value = given ?? (takesNext ? next : isSwitch(path) ? !isNegation : undefined);
  if (value !== undefined)
    matched.entries.push({
      slot,
      ...(steps.length > 0 && { steps, patches: 'flag' as const }),
      value,
      place,
      untyped: true,
    });
  else
    matched.problems.push(
      problemAt(
        place(),
        'invalid-value',
        `${nameOfPath(path)} needs a value`,
        { code: 'required', steps },
        slot.spec.key,
      ),
    );
}

/** `--editor.font-size=16`, `--editor.font-size 16` and `--no-editor.word-wrap`. Other arguments are left alone. */
export function argvLayer(args: readonly string[] = process.argv.slice(1)): Layer {
  return readingLayer('argv', () => {
    const flags = flagsIn(args);
    return (matched) => matched.among(flags).forEach((flag) => readFlag(matched, flag));
  });
}

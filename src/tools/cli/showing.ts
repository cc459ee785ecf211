// What the command prints of settings and their parts.
import { ENGINE, type CheckedDict } from '../../store/api/checked-dict.js';
import { commentLines, oneLine, partCommentLines } from '../../schema/facts.js';
import { fieldOf, partAlong } from '../../schema/paths.js';
import type { AnyPrototype } from '../../schema/types.js';
import { partLines } from '../reference/parts.js';
import { pathOf, type Address } from './address.js';
import { inspectAt } from './inspecting.js';
import type { Version, VersionChange } from '../../store/api/versions.js';

type Config = CheckedDict<AnyPrototype>;

export interface Output {
  /** What `--json` prints. */
  readonly data: unknown;
  readonly text: string;
  readonly failed?: boolean;
}

export const lines = (all: readonly string[]): string => all.map((line) => `${oneLine(line)}\n`).join('');

export function isSecret(config: Config, key: string): boolean {
  return config[ENGINE].catalog.tree.secrets.has(key);
}

function shown(value: unknown, secret: boolean | undefined): string {
  return secret ? '(secret)' : value === undefined ? '(not set)' : JSON.stringify(value);
}

/** The values at these addresses. In the data a secret is left out, and what is not set is null. */
export function listing(config: Config, addresses: readonly Address[]): Output {
  const found = addresses.map((address) => ({
    path: pathOf(address),
    secret: isSecret(config, address.key),
    ...inspectAt(config, address),
  }));
  const texts = found.map(({ path, secret, value, source }) => {
    const hasSource = source !== 'default' && (secret || config.has(path));
    return `${path} = ${shown(value, secret)}${hasSource ? `  (${source})` : ''}`;
  });
  const data = found.filter(({ secret }) => !secret).map(({ path, value }) => [path, value ?? null] as const);
  return { data: Object.fromEntries(data), text: lines(texts) };
}

/** A setting, a part of one, or every setting in a group. */
export function listingAt(config: Config, address: Address): Output {
  if (address.steps.length) return listing(config, [address]);
  const slots = config[ENGINE].catalog.slotsAt(address.key);
  return listing(
    config,
    slots.map(({ spec }) => ({ key: spec.key, steps: [] })),
  );
}

export function changeText({ key, previous, value, secret }: VersionChange): string {
  if (secret) return `${key} gets a secret back`;
  return `${key} = ${shown(previous, false)} -> ${shown(value, false)}`;
}

export function versionListing(versions: readonly Version[]): Output {
  const texts = versions.map(({ id, time, changes }) => {
    const told = changes.length ? changes.map(changeText) : ['the same as now'];
    return lines([`${id}  ${new Date(time).toLocaleString('sv')}`]) + told.map((each) => `  ${lines([each])}`).join('');
  });
  return { data: versions, text: texts.join('') || 'There are no earlier versions\n' };
}

function aboutAt(config: Config, { key, steps }: Address): { description: object; about: string[] } {
  const description = config.describe(key);
  if (!steps.length) {
    const { spec } = config[ENGINE].catalog.slotAt(key);
    return { description, about: [...commentLines(description), ...partLines(spec)] };
  }
  const holder = partAlong(description, steps.slice(0, -1))!;
  const part = partAlong(description, steps)!;
  // A field that only the default suggests is no rule, and need not be set.
  const isField = !!fieldOf(holder, steps.at(-1)!) && (holder.strict === true || !holder.item);
  return { description: part, about: partCommentLines(part, isField) };
}

export function explanation(config: Config, address: Address): Output {
  const standing = inspectAt(config, address);
  const { value, source, locked, layers } = standing;
  const { description, about } = aboutAt(config, address);
  const [key, secret] = [pathOf(address), isSecret(config, address.key)];
  const held = layers.map(({ name, value, removed }) => `${name}: ${removed ? '(removed)' : shown(value, secret)}`);
  const text =
    lines([`${key} = ${shown(value, secret)}`, ...about]) +
    held.map((line) => `  ${lines([line])}`).join('') +
    lines([`In effect: ${source}${locked ? ' (locked)' : ''}`]);
  const data = {
    key,
    ...standing,
    ...description,
    ...(!secret && { value: value ?? null, isSet: value !== undefined }),
  };
  return { data, text };
}

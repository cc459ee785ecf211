import { ENGINE } from '../../store/api/checked-dict.js';
import { convertAlong } from '../../sources/matching/convert.js';
import { SettingsError } from '../../base/errors.js';
import { isList, isWithin, type Json } from '../../base/json.js';
import type { AnyPrototype } from '../../schema/types.js';
import { FILE, type ConfigDict } from '../../file/config-dict.js';
import { toHelp, toJsonSchema, toMarkdown, toTemplate } from '../reference/index.js';
import { addressOf, pathOf, type Address } from './address.js';
import { etcdFollowersOf, type App } from './app.js';
import { UsageError, type Options } from './arguments.js';
import { checkFile, findingText, summaryOf } from './check.js';
import { publish } from './publish.js';
import {
  changeText,
  explanation,
  isSecret,
  lines,
  listing,
  listingAt,
  versionListing,
  type Output,
} from './showing.js';
import { policyTemplate } from './templates/index.js';
import { expandWildcards } from './wildcards.js';

type Config = ConfigDict<AnyPrototype>;

export interface Command {
  /** The fewest and the most words that it takes. */
  readonly takes: readonly [number, number];
  run(app: App, words: readonly string[], options: Options): Output | Promise<Output>;
}

const STILL_BROKEN = 'note: changes wait beside the file until you mend it, or run `prefdict repair`';

const EVERYTHING: Address = { key: '', steps: [] };

const addressIn = (config: Config, typed: string, value?: string): Address =>
  addressOf(config[ENGINE].catalog, typed, value);

/** A command on the open store. Problems that remain in its file and layers are printed as warnings. */
function onStore(
  takes: Command['takes'],
  access: 'reads' | 'writes',
  run: (config: Config, words: readonly string[], options: Options) => Output | Promise<Output>,
): Command {
  return {
    takes,
    async run(app, words, options) {
      const config = app.open(access === 'writes');
      // An app hears the live document later. A command has no later.
      await Promise.all(etcdFollowersOf(app).map((follower) => follower.settled()));
      const output = await run(config, words, options);
      await config.close();
      process.stderr.write(lines(config.problems.map(({ message }) => `warning: ${message}`)));
      if (access === 'writes' && config[FILE].state.condition === 'broken') process.stderr.write(`${STILL_BROKEN}\n`);
      return output;
    },
  };
}

export const COMMANDS: Readonly<Record<string, Command>> = {
  list: onStore([0, 1], 'reads', (config, [typed]) =>
    listingAt(config, typed === undefined ? EVERYTHING : addressIn(config, typed)),
  ),

  get: onStore([1, 1], 'reads', (config, [typed], { json }) => {
    const path = pathOf(addressIn(config, typed!));
    if (isSecret(config, path)) throw new SettingsError('secret', `${path} is a secret, and is never printed`, path);
    const data = config.get(path) as Json | undefined;
    if (data === undefined) {
      // Not on standard output, where a script would take the words for the value.
      if (!json) process.stderr.write(lines([`${path} is not set`]));
      return { data: null, text: '' };
    }
    // A script gets a string as it is. A terminal gets it quoted if it holds control characters.
    const isRaw = typeof data === 'string' && !(process.stdout.isTTY && /\p{Cc}/u.test(data));
    return { data, text: isRaw ? `${data}\n` : lines([JSON.stringify(data)]) };
  }),

  set: onStore([2, 2], 'writes', (config, [typed, text]) => {
    const address = addressIn(config, typed!, text);
    const { key, steps } = address;
    const { spec } = config[ENGINE].catalog.slotAt(key);
    if (spec.rules.secret) throw new SettingsError('secret', `${key} is a secret: set it in the app`, key);
    if (spec.rules.transient)
      throw new SettingsError('readonly', `${key} is never saved, so it cannot be set here`, key);
    config.set(pathOf(address), convertAlong(spec, steps, text!) as Json);
    return listingAt(config, address);
  }),

  reset: onStore([0, 1], 'writes', (config, [typed], { all = false }) => {
    if (all === (typed !== undefined)) throw new UsageError('reset takes either a key or --all');
    const address = all ? EVERYTHING : addressIn(config, typed!);
    const holder = { key: address.key, steps: address.steps.slice(0, -1) };
    // The next item takes the index of one that is removed, so the whole list is shown.
    const isItem = address.steps.length > 0 && isList(config.get(pathOf(holder)));
    config.reset(all ? undefined : pathOf(address));
    return listingAt(config, isItem ? holder : address);
  }),

  explain: onStore([1, 1], 'reads', (config, [typed]) => explanation(config, addressIn(config, typed!))),

  diff: onStore([0, 0], 'reads', (config) =>
    listing(
      config,
      Object.keys(config.diff()).map((key) => ({ key, steps: [] })),
    ),
  ),

  path: onStore([0, 0], 'reads', ({ path }) => ({ data: path, text: `${path}\n` })),

  edit: onStore([0, 0], 'writes', async (config) => {
    await config.edit();
    config.reload();
    return { data: config.path, text: '' };
  }),

  repair: onStore([0, 0], 'writes', async (config) => {
    const wasDamaged = config.problems.some(({ repairable }) => repairable);
    const copy = await config.repair();
    const outcome = wasDamaged || copy ? `Repaired ${config.path}` : `${config.path} needs no repair`;
    return { data: copy ?? null, text: lines([outcome, ...(copy ? [`Its old text is in ${copy}`] : [])]) };
  }),

  history: onStore([0, 0], 'reads', async (config) => versionListing(await config.history())),

  restore: onStore([1, 2], 'writes', async (config, [id, typed]) => {
    const only = typed === undefined ? '' : pathOf(addressIn(config, typed));
    const version = (await config.history()).find((each) => each.id === id);
    const { skipped } = await config.restore(id!, { only: [only] });
    const changes = version?.changes.filter(({ key }) => isWithin(key, only)) ?? [];
    const told = [...changes.map(changeText), ...skipped.map(({ message }) => `skipped: ${message}`)];
    return { data: { changes, skipped }, text: lines(told.length ? told : ['Nothing changed']) };
  }),

  docs: {
    takes: [0, 1],
    run(app, [kind = 'markdown'], options) {
      const [{ declared }, envPrefix] = [app, options.prefix];
      const asText = (text: string): Output => ({ data: text, text });
      if (kind === 'markdown') return asText(toMarkdown(declared, { envPrefix }));
      if (kind === 'help') return asText(toHelp(declared, { envPrefix }));
      if (kind === 'json' || kind === 'yaml' || kind === 'toml') return asText(toTemplate(declared, kind));
      if (kind === 'admx' || kind === 'adml' || kind === 'mobileconfig')
        return asText(policyTemplate(kind, app, options));
      if (kind !== 'schema')
        throw new UsageError(
          `docs takes markdown, help, schema, json, yaml, toml, admx, adml or mobileconfig, not ${kind}`,
        );
      const data = toJsonSchema(declared);
      return { data, text: `${JSON.stringify(data, null, 2)}\n` };
    },
  },

  check: {
    takes: [1, Infinity],
    run(app, paths, options) {
      const data = paths.flatMap(expandWildcards).flatMap((path) => checkFile(app, path, options));
      const failed = data.some(({ severity }) => severity === 'error');
      return { data, text: lines([...data.map(findingText), summaryOf(data)]), failed };
    },
  },

  publish: { takes: [1, 1], run: (app, [path], options) => publish(app, path!, options) },
};

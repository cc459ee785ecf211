import { CheckedDict } from '../../store/api/checked-dict.js';
import type { AnyPrototype } from '../../schema/types.js';
import { ConfigDict, OPTIONS } from '../../file/config-dict.js';
import { OPTION_NAMES, type ConfigDictOptions } from '../../file/options.js';
import type { KeyFollower } from '../../managed/etcd/key-follower.js';
import { followerBehind } from '../../managed/etcd/layer.js';
import { formatOfPath } from '../../formats/index.js';
import { UsageError, type Options } from './arguments.js';
import { importFile } from './importing.js';

type Exported = ConfigDictOptions<AnyPrototype> & { readonly name?: string };

/** An app's settings, as its module declares them. */
export interface App {
  /** The rules alone. It needs no name, and reads no file. */
  readonly declared: CheckedDict<AnyPrototype>;
  readonly name: string | undefined;
  readonly options: Exported;
  /** The first call opens the store, and unless it `writes`, not even a migration changes the file. */
  open(writes: boolean): ConfigDict<AnyPrototype>;
}

export function etcdFollowersOf({ options: { below = [], above = [] } }: App): KeyFollower[] {
  return [...below, ...above].flatMap((layer) => followerBehind(layer) ?? []);
}

async function importModule(from: string): Promise<Record<string, unknown>> {
  const module = await importFile(from);
  // CommonJS and `export default { … }` put everything one level down.
  return { ...(module.default instanceof CheckedDict ? {} : module.default), ...module };
}

export async function loadApp(options: Options): Promise<App> {
  if (!options.from) throw new UsageError("--from must name the app's settings module");
  const module = await importModule(options.from);
  const stores = new Set(Object.values(module).filter((each) => each instanceof ConfigDict));
  if (stores.size) {
    const [config, rival] = [...stores].filter(
      ({ name }) => name === (options.name ?? name),
    ) as ConfigDict<AnyPrototype>[];
    if (!config || rival)
      throw new UsageError(`--name must be one of ${[...stores].map(({ name }) => name).join(', ')}`);
    if (options.path) throw new UsageError(`--path cannot apply, because ${options.from} opens its store itself`);
    for (const store of stores) store.onProblem(() => undefined);
    return { declared: config, name: config.name, options: config[OPTIONS], open: () => config };
  }
  const exported = Object.fromEntries([...OPTION_NAMES, 'name'].map((name) => [name, module[name]])) as Exported;
  if (!exported.defaults) throw new UsageError(`${options.from} exports neither \`defaults\` nor a ConfigDict`);
  const name = options.name ?? exported.name ?? (options.path && 'settings');
  let config: ConfigDict<AnyPrototype> | undefined;
  return {
    declared: new CheckedDict(exported),
    name,
    options: exported,
    open(writes) {
      if (config) return config;
      if (!name) throw new UsageError(`${options.from} exports no \`name\`, so give --name or --path`);
      const place = options.path && {
        path: options.path,
        format: formatOfPath(options.path) ?? exported.format,
        adopt: undefined,
      };
      config = new ConfigDict(name, {
        ...exported,
        ...place,
        watch: false,
        ...(!writes && { persistent: false }),
      });
      config.onProblem(() => undefined);
      return config;
    },
  };
}

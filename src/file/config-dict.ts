import { join, resolve } from 'node:path';
import { CheckedDict, ENGINE, type Given } from '../store/api/checked-dict.js';
import type { TypeName } from '../schema/description.js';
import { readPrototype, type Declarations, type Doc } from '../schema/prototype.js';
import { SettingsError } from '../base/errors.js';
import { MountedLayer } from '../sources/matching/layer.js';
import { mergeWithinRules } from './saving/rebase.js';
import type {
  ChoiceRules,
  OnlyUndefined,
  OptionalRules,
  PlainRules,
  SchemaRules,
  Secret,
  SecretRules,
  Setting,
  Stated,
} from '../schema/setting.js';
import type { AnyKey, AnyPrototype, ItemOf, Nested } from '../schema/types.js';
import { Engine } from '../store/engine.js';
import { Inheritance } from '../store/inheritance.js';
import { companionsOf } from './project.js';
import type { Level, Slot } from '../store/slot.js';
import { allows } from '../store/layer-stack.js';
import { formatNamed, formatOfPath } from '../formats/index.js';
import { Adoption } from './adopting/adoption.js';
import { Family } from './family.js';
import { quietly } from '../fs/errno.js';
import { isSameFile } from '../fs/links.js';
import { openInEditor } from '../fs/open-editor.js';
import { checkOptions, type ConfigDictOptions } from './options.js';
import { dropNotAllowed, optionsOver, rightsOver, type OverlayOptions } from './overlay-options.js';
import { configPathFromName, requireNoDevice, splitName } from '../fs/paths.js';
import { Persistence } from './persistence.js';
import { openStores, register, requireFreeName, requireOwnFile, unregister } from './open-stores.js';
import { Secrets } from './secrets.js';
import { SettingsFile } from './settings-file.js';
import { filesClosed, runNow } from '../fs/io-task.js';
import { warnUnlessHeard } from './warnings.js';
import { TREE } from '../store/api/view.js';
import { secretPlaceIn } from '../store/secret-places.js';
import { EDITOR, type Editor, type ImportPlan, type Skipped } from '../store/api/editor.js';
import { requireImportable } from '../sources/matching/importing.js';
import { migratedImport } from './transfer.js';
import type { Problem } from '../store/problems.js';
import type { KnownSecret } from '../schema/argument-types.js';
import type { Version } from '../store/api/versions.js';
import { listVersions, restoreVersion } from './history.js';
import { requireOptionNames } from '../base/option-names.js';
import { SyncHolder } from './sync-holder.js';

/** @internal */
export const FILE: unique symbol = Symbol('file');
/** @internal */
export const OPTIONS: unique symbol = Symbol('options');
/** @internal */
export const FAMILY: unique symbol = Symbol('family');
/** @internal */
export const PERSISTENCE: unique symbol = Symbol('persistence');
/** @internal */
export const SYNC: unique symbol = Symbol('sync');

type Store = ConfigDict<object>;

/** What makes a store an overlay. */
interface Base {
  readonly parent: Store;
  readonly only: Level['only'];
  /** Its file is where the app said, and not among the user's own. */
  readonly isProject: boolean;
}

/** A CheckedDict that is saved in a file, and hears when something else edits that file. */
export class ConfigDict<D extends object = Record<never, never>> extends CheckedDict<D> {
  readonly name: string;
  readonly path: string;
  /** @internal */
  readonly [FILE]: SettingsFile;
  /** @internal */
  readonly [OPTIONS]: ConfigDictOptions<D>;
  /** @internal */
  readonly [FAMILY] = new Family(this as unknown as Store);
  /** @internal */
  readonly [SYNC] = new SyncHolder();
  private readonly persistence: Persistence;
  private readonly layers: readonly MountedLayer[];
  private readonly inheritance: Inheritance | undefined;
  private readonly secrets: Secrets;
  private readonly adoption: Adoption | undefined;
  private isClosed = false;

  /** The settings are loaded when this returns. The file is not created or changed, unless to migrate or adopt. */
  constructor(name: string, options?: ConfigDictOptions<D>);
  /** @internal */
  constructor(name: string, options: ConfigDictOptions<D>, base: Base);
  constructor(name: string, options: ConfigDictOptions<D> = {}, base?: Base) {
    const declarations = base?.parent[ENGINE].catalog.declarations ?? readPrototype(checkOptions(options));
    super(new Engine(declarations, options.readonly ?? false, !!base));
    const { dir, path, watch = true, persistent = true, below = [], above = [] } = options;
    const format = formatNamed(options.format ?? formatOfPath(path ?? '') ?? 'json');
    const { file } = splitName(name, format.name);
    requireFreeName(name);
    this.name = name;
    // The working folder may have changed by the time that an overlay opens.
    this[OPTIONS] = dir === undefined ? options : { ...options, dir: resolve(dir) };
    this.path = resolve(path ?? (dir === undefined ? configPathFromName(name, format.name) : join(dir, file)));
    requireNoDevice(this.path);

    const engine = this[ENGINE];
    if (base?.parent[FAMILY].lineage.some((each) => isSameFile(each.path, this.path))) {
      throw new SettingsError('declaration', `${name} needs a file of its own, and not ${this.path}`);
    }
    const namedFile = path === undefined ? requireOwnFile(name, this.path) : undefined;
    const isProject = !!base?.isProject;
    if (base)
      Object.assign(engine.user, { name: this.path, isOwn: true, only: base.only, isShared: isProject && !!base.only });
    warnUnlessHeard(engine.problems);
    const merge = mergeWithinRules.bind(undefined, engine);
    const mayHold = allows.bind(undefined, engine.user);
    const writes = persistent && !engine.readonly;
    const companions = isProject
      ? runNow(companionsOf(this.path, base.parent[FAMILY].members[0].path, writes))
      : this.path;
    this[FILE] = new SettingsFile(
      { path: this.path, companions, isProject, format, catalog: engine.catalog, merge, mayHold },
      engine,
    );
    const conceal = (plain: string, slot: Slot): void => this.persistence.conceal(plain, slot);
    const secrets = (this.secrets = new Secrets(engine, options.cipher, conceal, isProject, base?.parent.secrets));
    const sift: Secrets['sift'] = (matched, isSpared) => {
      dropNotAllowed(matched, engine.user);
      secrets.sift(matched, isSpared);
    };
    if (options.adopt) this.adoption = new Adoption(engine, this[FILE], options.adopt, secrets.canEncrypt);
    this.persistence = new Persistence(engine, this[FILE], writes, sift, this.adoption);
    engine.requireSavable = (spec, value) => {
      if (!secrets.isStoring) this.requireOpen(`change ${spec.key}`, spec.key);
      this.persistence.requireSavable(spec, value);
    };
    engine.keepChoices = (occasion) => this.persistence.keepChoices(occasion);
    this.inheritance = base && new Inheritance(engine, base.parent[ENGINE]);
    this.layers = [
      ...below.map((layer) => new MountedLayer(engine, layer, 'below')),
      ...above.map((layer) => new MountedLayer(engine, layer, 'above')),
    ];
    // Settled together, so that a rule which reads several keys never sees only some of the layers.
    const layered = this.inheritance?.read() ?? this.layers.flatMap((layer) => layer.fetch());
    engine.recomputeFirst([...layered, ...this.persistence.open(watch)]);
    this.adoption?.attempt();
    if (this.adoption?.hasWork) quietly(() => this.flushSync());
    this.adoption?.watch(watch);
    this.inheritance?.watch();
    for (const layer of this.layers) layer.watch(watch);
    engine.noteStart(engine.catalog.slots.values(), base?.parent[ENGINE]);
    if (base) this[FAMILY].join(base.parent[FAMILY]);
    register(this, namedFile);
  }

  /**
   * A store with the same declaration and a file of its own, for a project, a profile or an account. It follows this
   * one. Its choices win over this one's, and the layers `above` win over both.
   */
  overlay(name: string, options: OverlayOptions = {}): ConfigDict<D> {
    this.requireOpen('open an overlay');
    const own = optionsOver(this[OPTIONS], options, this[ENGINE].catalog);
    const isProject = (options.path ?? options.dir) !== undefined || own.dir !== this[FAMILY].members[0][OPTIONS].dir;
    const only = rightsOver(this[ENGINE].user, options.only);
    return new ConfigDict(name, own, { parent: this[FAMILY].store, only, isProject });
  }

  /** Declares a key later, as a plugin would, and picks up its saved value. Returns this dict, with the wider type. */
  override addKey<K extends string>(key: K, value: string, rules: SecretRules): ConfigDict<D & Nested<K, Secret>>;
  override addKey<K extends string, None, Output, const Choice, Name extends TypeName>(
    key: K,
    value: None & OnlyUndefined<None>,
    rules: OptionalRules<Output, Choice, Name>,
  ): ConfigDict<D & Nested<K, Setting<Stated<Output, Choice, Name> | undefined>>>;
  override addKey<K extends string, V>(
    key: K,
    value: NoInfer<V>,
    rules: SchemaRules<V>,
  ): ConfigDict<D & Nested<K, Setting<V>>>;
  override addKey<K extends string, const V>(
    key: K,
    value: NoInfer<V>,
    rules: ChoiceRules<V>,
  ): ConfigDict<D & Nested<K, Setting<V>>>;
  override addKey<K extends string, V>(
    key: K,
    value: V,
    rules?: PlainRules<V>,
  ): ConfigDict<D & Nested<K, Setting<Given<V>, ItemOf<V>>>>;
  override addKey(key: string, value: unknown, rules?: object): unknown {
    return super.addKey(key, value, rules);
  }

  /** Declares a group of settings later, and picks up their saved values. Returns this dict, with the wider type. */
  override addGroup<K extends string, Group extends object>(
    key: K,
    defaults: Group,
    doc?: string | Doc,
  ): ConfigDict<D & Nested<K, Group>> {
    return super.addGroup(key, defaults, doc) as never;
  }

  /** Undoes `addKey` or `addGroup`. A change to the key is saved first, and if that fails, this throws and the key stays. */
  override removeKey(key: string): void {
    const family = this[FAMILY].members;
    const { slots, groups } = family[0].addedAt(key);
    const specs = slots.map(({ spec }) => spec);
    const slotsIn = (store: Store): Slot[] => store[ENGINE].catalog.slotsOf(specs);
    this.changeFamily(() => {
      for (const store of family) store.persistence.release(slotsIn(store));
      for (const store of family) store[ENGINE].remove(slotsIn(store), groups);
    });
  }

  override refreshChoices(key?: AnyKey<D>): void {
    this.changeFamily(() => {
      for (const store of this[FAMILY].members) CheckedDict.prototype.refreshChoices.call(store, key as never);
    });
  }

  /** The secret from the strongest layer that has a good one, or else its default. Rejects if one may be stored, and cannot be read. */
  async getSecret<K extends string>(path: KnownSecret<D, K>): Promise<string> {
    const { key } = this[TREE].address(path);
    const slot = this[ENGINE].catalog.slotAt(key);
    const isListed = !slot.node || !!slot.outcome.winner || !this.obstacleTo(key);
    const secret = isListed ? await this.secrets.get(secretPlaceIn(this[ENGINE].writeBase, path)) : '';
    const { message, reason } = (slot.outcome.winner ? undefined : this.obstacleTo(key)) ?? {};
    if (message) throw new SettingsError('secret', `${path as string} cannot be read: ${message}`, key, { reason });
    return secret;
  }

  /** Checks, encrypts and stores a secret. It is then saved like any other change. */
  async setSecret<K extends string>(path: KnownSecret<D, K>, value: string): Promise<void> {
    return this.secrets.set(secretPlaceIn(this[ENGINE].writeBase, path), value);
  }

  /** Resolves when every change so far is durable, and rejects with the cause otherwise. */
  async flush(): Promise<void> {
    this[ENGINE].endTurn();
    if (this.secrets.turns.idle) await this.secrets.turns.idle;
    await this.persistence.queue.flush();
  }

  /** Returns when every change so far is durable, and throws with the cause otherwise. */
  flushSync(): void {
    this.persistence.flushSync();
    const [key] = this.secrets.unstored;
    if (key === undefined) return;
    const message = `${key} is still being encrypted, and is not saved yet: await setSecret or flush() first`;
    throw new SettingsError('save-failed', message, key);
  }

  /**
   * Saves, stops watching and frees the name, all before it returns. A secret that is still being encrypted is saved
   * before it resolves. If it rejects, `flush` can try the save again. Its overlays close too.
   */
  async close(): Promise<void> {
    const closings = [...this[FAMILY].overlays.map((overlay) => overlay.close()), this.closeAlone()];
    for (const result of await Promise.allSettled(closings)) if (result.status === 'rejected') throw result.reason;
  }

  private async closeAlone(): Promise<void> {
    unregister(this);
    this.isClosed = true;
    for (const layer of this.layers) layer.stop();
    this.adoption?.stop();
    this.inheritance?.stop();
    this[FAMILY].leave();
    const syncStopping = this[SYNC].running?.stop();
    while (this.secrets.turns.idle) {
      quietly(() => this.persistence.close());
      await this.secrets.turns.idle;
    }
    try {
      this.persistence.close();
    } finally {
      await syncStopping;
      await filesClosed();
    }
  }

  /** Re-reads the file and the layers now. */
  reload(): void {
    this[FAMILY].parent?.reload();
    for (const layer of this.layers) layer.reload();
    this.persistence.reload();
    if (!this.isClosed) this.adoption?.attempt();
  }

  /** Opens the file in the user's editor, creating it if needed. */
  async edit(): Promise<void> {
    if (this.persistence.canWrite && !this.isClosed) await this.persistence.create();
    await openInEditor(this.path);
  }

  /**
   * Replaces a file whose text does not parse with the values in use. Resolves to the path of a copy of that text, or
   * to undefined when there was no such text.
   */
  async repair(): Promise<string | undefined> {
    this.requireOpen('repair it');
    if (!this.persistence.canWrite) {
      throw new SettingsError('readonly', `Cannot repair ${this.path}: this store never writes it`, undefined, {
        reason: { code: 'readonly' },
      });
    }
    if (this[ENGINE].catalog.holdsSecrets) await this.secrets.recall();
    return this.persistence.repair();
  }

  /** The earlier versions of the user's choices, newest first, each with what restoring it would change. */
  async history(): Promise<Version[]> {
    this.requireOpen('read its history');
    return listVersions(this[ENGINE], this[FILE].spec, await this.persistence.keptCopies());
  }

  /** Makes a version's choices the user's, in one event, and resolves when that is durable. `only` names settings or groups. */
  async restore(
    id: string,
    options: { readonly only?: readonly string[] | undefined } = {},
  ): Promise<{ skipped: Skipped[] }> {
    this.requireOpen('restore a version');
    requireOptionNames('restore', options, ['only']);
    const copies = await this.persistence.keptCopies();
    const skipped = await restoreVersion(this[ENGINE], this[FILE].spec, copies, id, options.only);
    await this.flush();
    return { skipped };
  }

  /** @internal */
  get [PERSISTENCE](): Persistence {
    return this.persistence;
  }

  /** @internal */
  override get [EDITOR](): Editor {
    const { secrets } = this;
    return {
      ...super[EDITOR],
      setSecret: (place, plain) => secrets.set(place, plain),
      seal: (place, plain, edits) => secrets.seal(place, plain, edits),
      unseal: (place, mark) => secrets.unseal(place, mark),
    };
  }

  /** @internal */
  protected override declare(declarations: Declarations): void {
    const family = this[FAMILY].members;
    const slotsIn = (store: Store): Slot[] => store[ENGINE].catalog.slotsOf(declarations.specs);
    const [root] = family;
    this.changeFamily(() => {
      for (const store of family) store[ENGINE].declare(declarations);
    });
    if (!root.isClosed) root.adoption?.attempt(declarations.groups.size ? undefined : slotsIn(root)[0]);
    for (const store of family) store[ENGINE].noteStart(slotsIn(store), store[FAMILY].parent?.[ENGINE]);
  }

  /** @internal */
  protected override planImport(data: unknown, merge: boolean, mayUse?: (key: string) => boolean): ImportPlan {
    requireImportable(data);
    return super.planImport(migratedImport(data, this[ENGINE].catalog), merge, mayUse);
  }

  /** Why this file, or one beneath it, may hold a value for a setting though the store has none. */
  private obstacleTo(key: string): Problem | undefined {
    const obstacles = this[FAMILY].lineage.map(({ persistence, [ENGINE]: { catalog } }) => {
      const slot = catalog.slots.get(key);
      return slot && persistence.obstacleTo(slot);
    });
    return obstacles.find(Boolean);
  }

  private changeFamily(change: () => void): void {
    const engines = this[FAMILY].members.map((store) => store[ENGINE]);
    if (engines.length > 1) Engine.together(engines, change);
    else change();
  }

  private requireOpen(action: string, key?: string): void {
    if (this.isClosed)
      throw new SettingsError('closed', `Cannot ${action}: ${this.path} is closed`, key, {
        reason: { code: 'closed' },
      });
  }
}

/** The open ConfigDict of this name. Pass `typeof defaults` to have it typed. */
export function getConfig<D extends object = AnyPrototype>(name: string): ConfigDict<D> | undefined {
  return openStores.get(name) as ConfigDict<D> | undefined;
}

/** Every ConfigDict that is open in this process, by name. */
export function activeConfigs(): Map<string, ConfigDict<AnyPrototype>> {
  return new Map(openStores) as Map<string, ConfigDict<AnyPrototype>>;
}

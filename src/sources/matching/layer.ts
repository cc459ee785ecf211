import type { Catalog } from '../../store/catalog.js';
import type { Commit, Engine } from '../../store/engine.js';
import { dropPromise, messageOf } from '../../base/errors.js';
import { isPlainObject } from '../../base/json.js';
import { takeEntries } from './intake.js';
import type { KeyScope } from '../../store/key-scope.js';
import { problemAt, type Problem } from '../../store/problems.js';
import { objectData, Source, type LayerData, type Upgrader } from './source.js';
import type { Level, Slot } from '../../store/slot.js';

/** A source of values other than the user's file. It is only ever read. */
export interface Layer {
  /** Shown by `inspect`, in events, and to a user who finds a key locked. */
  readonly name: string;
  /** Nested or dotted keys. Text is converted by each key's type. */
  values(): object;
  /** Calls `changed` when `values` would give something new. Returns the function that stops watching. */
  watch?(changed: () => void): () => void;
}

/** How a layer's source gets into its level. */
export interface Intake {
  /** Makes the level hold it. Returns the settings to recompute. */
  take(source: Source, scope?: KeyScope): Slot[];
  /** A rule refuses one of its values, and may not when other settings have changed. */
  readonly awaitsOtherValues?: boolean;
}

export const LIVE: unique symbol = Symbol('live');

/** What a built-in layer has under `LIVE`, if its source can change or break. */
export interface LiveLayer {
  /** What was last found. Unlike `values`, it reads nothing. */
  current(): Source;
  /** Unless it `hearsEdits`, it calls `changed` only when it has read what was out of reach. */
  watch(changed: () => void, hearsEdits: boolean): () => void;
  intakeFor(engine: Engine, level: Level): Intake;
}

const liveOf = (layer: Layer): LiveLayer | undefined => (layer as { [LIVE]?: LiveLayer })[LIVE];

/** The built-in layers answer with a `Source`, which knows the place of each value. `look` fetches what they hold now. */
export function readingLayer(name: string, look: (upgrade?: Upgrader) => LayerData | Source): Layer {
  const values = (catalog?: Catalog, upgrade?: Upgrader): object => {
    if (!catalog) throw new TypeError(`The ${name} layer can be read only by a ConfigDict, which knows the keys`);
    const found = look(upgrade);
    return found instanceof Source ? found : new Source([{ name, data: found }]);
  };
  return { name, values };
}

export function requireLayer(layer: Layer): Layer {
  if (typeof layer?.name === 'string' && typeof layer.values === 'function') return layer;
  throw new TypeError('A layer needs a name and a values function');
}

/** What a layer holds now. `upgrade` is given only when it is adopted. */
export function sourceOfLayer(layer: Layer, catalog: Catalog, upgrade?: Upgrader): Source {
  const values = (layer.values as (catalog: Catalog, upgrade?: Upgrader) => unknown)(catalog, upgrade);
  if (values instanceof Source) return values;
  if (dropPromise(values) || !isPlainObject(values)) throw new Error('values() must return a plain object');
  return new Source([{ name: layer.name, data: objectData(upgrade?.(values) ?? values, layer.name) }]);
}

/** A store that does not hear edits still gets a file that was busy when it opened. */
export function watchLayer(layer: Layer, hearsEdits: boolean, changed: () => void): (() => void) | undefined {
  return liveOf(layer)?.watch(changed, hearsEdits) ?? (hearsEdits ? layer.watch?.(changed) : undefined);
}

export function problemOfLayer({ name }: Layer, catalog: Catalog, error: unknown): Problem {
  // Parsers quote the text that they stop at.
  const mayQuoteSecret = catalog.holdsSecrets && /^(Syntax|YAML|Toml)/i.test((error as Error | undefined)?.name ?? '');
  const message = mayQuoteSecret ? 'its text cannot be parsed' : messageOf(error);
  return problemAt({ label: name }, 'read', message, { code: 'unreadable' });
}

/** A layer in an engine's stack. */
export class MountedLayer {
  private readonly level: Level;
  private readonly engine: Engine;
  private readonly layer: Layer;
  private readonly intake: Intake;
  /** What the layer last gave, unless it threw. */
  private source: Source | undefined;
  private stopWatching: (() => void) | undefined;

  /** The layer goes just below the user's level, or on top of everything. */
  constructor(engine: Engine, layer: Layer, position: 'below' | 'above') {
    this.engine = engine;
    this.layer = requireLayer(layer);
    this.level = { name: layer.name, locks: position === 'above', held: new Map() };
    engine.levels.splice(
      position === 'above' ? engine.levels.length : engine.levels.indexOf(engine.user),
      0,
      this.level,
    );
    this.intake = liveOf(layer)?.intakeFor(engine, this.level) ?? {
      take: (source, scope) => takeEntries(engine, this.level, source.read(engine.catalog, scope)),
    };
    engine.rereaders.add(this.read);
  }

  /** Reads the layer itself, as a store opens and at `reload`. Returns the settings to recompute. */
  fetch(): Slot[] {
    return this.guarded(() => this.take(sourceOfLayer(this.layer, this.engine.catalog)));
  }

  reload(): void {
    this.engine.recompute(this.fetch(), this.layer.name);
  }

  watch(hearsEdits: boolean): void {
    this.stopWatching = watchLayer(this.layer, hearsEdits, () => this.engine.recompute(this.read(), this.layer.name));
    this.engine.commitListeners.add(this.committed);
    // It was first read before the user's file.
    this.retake();
  }

  stop(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
    this.engine.commitListeners.delete(this.committed);
  }

  private readonly read = (scope?: KeyScope): Slot[] => {
    const { source } = this;
    if (scope) return source ? this.guarded(() => this.intake.take(source, scope)) : [];
    const live = liveOf(this.layer);
    return live ? this.guarded(() => this.take(live.current())) : this.fetch();
  };

  private readonly committed = ({ event }: Commit): void => {
    if (this.intake.awaitsOtherValues && event.changes.length) void Promise.resolve().then(() => this.retake());
  };

  private retake(): void {
    const { source, engine } = this;
    if (source && this.intake.awaitsOtherValues)
      engine.recompute(
        this.guarded(() => this.take(source)),
        this.layer.name,
      );
  }

  /** A layer that throws keeps its last values. */
  private guarded(read: () => Slot[]): Slot[] {
    try {
      return read();
    } catch (error) {
      this.source = undefined;
      this.engine.problems.replace(this, [problemOfLayer(this.layer, this.engine.catalog, error)]);
      return [];
    }
  }

  private take(source: Source): Slot[] {
    this.source = source;
    this.engine.problems.replace(this, []);
    return this.intake.take(source);
  }
}

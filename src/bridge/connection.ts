import type { Commit, Engine } from '../store/engine.js';
import { isThenable, messageOf, requireSync, SettingsError, UnknownKeyError } from '../base/errors.js';
import { equal, frozenCopy, parentKey, type Json } from '../base/json.js';
import type { Problem } from '../store/problems.js';
import type { Slot } from '../store/slot.js';
import { WireCache } from './wire-cache.js';
import { AccessFilter } from './access-filter.js';
import type { Request, Update, WireEdits, WireError } from './protocol.js';
import { parseRequest } from './requests.js';
import { changeBetween, encodeState, type EncodedState } from './states.js';
import { WriteBuilder } from '../store/writes.js';
import { decodeEdits, encodeEdits } from './wire.js';
import type { Editor, ImportPlan, ValuesByKey } from '../store/api/editor.js';
import { setRecording } from './recording.js';
import { diff } from '../store/changes/diff.js';
import type { OpsByKey } from '../store/changes/ops.js';

export type Access = 'write' | 'read' | 'none';

/** The same access to every key, or a function that is asked for each. */
export type Grant = Access | ((key: string) => Access);

export type Actions = Readonly<Record<string, (argument: string | undefined) => Promise<Json | undefined>>>;

export interface ServedStore {
  readonly engine: Engine;
  readonly editor: Editor;
}

/** An update that is yet to be numbered. Its states and descriptions are JSON already. */
interface Outgoing extends Omit<Update, 'seq' | 'states' | 'descriptions'> {
  readonly states?: readonly string[];
  readonly descriptions?: readonly string[];
}

function encodeList(name: keyof Update, items: readonly string[] | undefined): string {
  return items?.length ? `,"${name}":[${items.join()}]` : '';
}

function wireError(error: unknown): WireError {
  if (!(error instanceof SettingsError)) return { code: 'failed', message: messageOf(error) };
  const { code, message, key, reason } = error;
  return { code, message, key, reason };
}

function firstKeyOf(request: Request | undefined): string | undefined {
  if (request?.op === 'write') return (request.set[0] ?? request.edit?.[0])?.[0] ?? request.reset[0];
  if (request?.op === 'preview') return request.edit.at(-1)?.[0];
  return request && 'key' in request ? request.key : undefined;
}

/** Main's side of the conversation with one replica. It knows nothing of how the messages travel. */
export class Connection {
  private readonly served: ServedStore;
  private readonly engine: Engine;
  private readonly post: (text: string) => void;
  private readonly grant: Grant;
  private readonly actions: Actions;
  /** Present when the grant is a function. */
  private readonly accessFilter: AccessFilter | undefined;
  /** What the replica was last told of each key, so that only real changes are sent. */
  private readonly told = new Map<string, EncodedState>();
  /** Likewise the description of each key and group, as JSON. */
  private readonly described = new Map<string, string>();
  private seenProblems: readonly Problem[] | undefined;
  private toldProblems: readonly Problem[] | undefined;
  private seq = 0;
  private closed = false;
  /** While a write is carried out, its changes wait here to go with its answer. Other windows hear of them first. */
  private answer: { readonly id: number; changes?: Outgoing } | undefined;

  constructor(served: ServedStore, post: (text: string) => void, grant: Grant, actions: Actions = {}) {
    this.served = served;
    this.engine = served.engine;
    this.post = post;
    this.grant = grant;
    this.actions = actions;
    if (typeof grant === 'function')
      this.accessFilter = new AccessFilter(this.engine.catalog, (key) => this.accessTo(key) !== 'none');
  }

  /** Everything that the replica may read. From here on it is sent each change. */
  snapshot(id?: number): string {
    this.engine.commitListeners.add(this.committed);
    this.engine.catalog.tree.observers.add(this.problemsMayHaveChanged);
    this.told.clear();
    this.described.clear();
    const changes = this.changesIn(this.engine.catalog.slots.values());
    return this.encode({ snapshot: true, source: 'snapshot', ...changes, problems: this.visibleProblems(), id });
  }

  receive(text: unknown): void {
    const { id, request } = parseRequest(text);
    if (id === undefined) return;
    const fail = (error: unknown): void =>
      this.send({
        source: 'rollback',
        ...this.takeChanges(),
        id,
        error: this.accessFilter?.error(error, firstKeyOf(request)) ?? wireError(error),
      });
    try {
      if (this.closed)
        throw new SettingsError('disconnected', 'These settings are no longer served', undefined, {
          reason: { code: 'disconnected' },
        });
      if (!request) throw new SettingsError('forbidden', 'The message is malformed');
      if (request.op === 'sync') this.post(this.snapshot(id));
      else if (request.op === 'keep') this.keepChoices(id, request);
      else if (request.op === 'write') this.write(id, request);
      else if (request.op === 'recording') this.setRecording(id, request.isOn);
      else {
        const answer = (result: unknown): void => this.send({ id, result: (result ?? undefined) as Json | undefined });
        const result = this.carryOut(request);
        // What needs no waiting is answered in its turn, ahead of the next write.
        if (isThenable(result)) (result as Promise<unknown>).then(answer, fail);
        else answer(result);
      }
    } catch (error) {
      fail(error);
    }
  }

  get isClosed(): boolean {
    return this.closed;
  }

  close(): void {
    // A subscriber to this replica's own write may be serving another store, whose snapshot must come after the answer.
    if (this.answer?.changes) this.sendAnswer();
    this.closed = true;
    setRecording(this, false);
    this.engine.commitListeners.delete(this.committed);
    this.engine.catalog.tree.observers.delete(this.problemsMayHaveChanged);
  }

  private carryOut(request: Exclude<Request, { op: 'sync' | 'keep' | 'write' | 'recording' }>): unknown {
    const { editor } = this.served;
    const mayRead = (key: string): boolean => this.accessTo(key) !== 'none';
    switch (request.op) {
      case 'call':
        if (Object.hasOwn(this.actions, request.name)) return this.actions[request.name]!(request.argument);
        throw new SettingsError('forbidden', 'Only the settings window may do that');
      case 'secret':
        this.requireWritable(request.key);
        return editor.setSecret({ key: request.key, at: request.at ?? [] }, request.value);
      case 'seal':
        this.requireWritable(request.key);
        return editor.seal(request, request.value, this.editsIn(request.edit));
      case 'preview': {
        const values = [...(editor.preview(this.editsIn(request.edit)) as ValuesByKey)].filter(([key]) => mayRead(key));
        return encodeEdits(new Map(values.map(([key, value]) => [key, diff(undefined, value, {})])));
      }
      case 'export':
        return editor.exportChoices(mayRead);
      case 'import': {
        const mayWrite = (key: string): boolean => this.accessTo(key) === 'write';
        if (!this.mayWriteAny)
          throw new SettingsError('forbidden', 'This window may change no setting', undefined, {
            reason: { code: 'readonly' },
          });
        const { edits, skipped, isNewer } = editor.planImport(request.data, request.merge, mayWrite) as ImportPlan;
        return { edits: encodeEdits(edits), skipped: this.accessFilter?.skipped(skipped) ?? skipped, isNewer };
      }
    }
  }

  private get mayWriteAny(): boolean {
    return [...this.told.keys()].some((key) => this.accessTo(key) === 'write');
  }

  private keepChoices(id: number, { occasion }: Request & { op: 'keep' }): void {
    if (this.mayWriteAny) this.served.editor.keepChoices(occasion);
    this.send({ id });
  }

  private setRecording(id: number, isOn: boolean): void {
    setRecording(this, isOn && this.mayWriteAny);
    this.send({ id });
  }

  private editsIn(encoded: WireEdits): OpsByKey {
    const edits = decodeEdits(encoded);
    for (const [key, ops] of edits) {
      this.requireWritable(key);
      // Refuses what JSON text can say and a setting cannot hold, such as a number too large or a value too deep.
      for (const op of ops) if ('value' in op) frozenCopy([key, ...op.at.map(() => '*')].join('.'), op.value);
    }
    return edits;
  }

  private write(id: number, { set, edit = [], reset, onlyChanges }: Extract<Request, { op: 'write' }>): void {
    const { engine } = this;
    const builder = new WriteBuilder(engine.writeBase);
    for (const [key, value] of set) {
      this.requireWritable(key);
      // Throws for a secret, which must never be stored as it came.
      builder.setWhole(engine.catalog.tree.find(key), value);
    }
    for (const [key, ops] of this.editsIn(edit)) builder.edit(key, ops);
    for (const key of reset) {
      this.requireWritable(key);
      builder.reset(key);
    }
    this.answer = { id };
    engine.write(builder.writes, onlyChanges, 'renderer');
    this.sendAnswer();
  }

  private accessTo(key: string): Access {
    try {
      const access = typeof this.grant === 'function' ? requireSync(this.grant(key), 'allow') : this.grant;
      return access === 'write' || access === 'read' ? access : 'none';
    } catch (error) {
      console.error('prefdict: allow threw', error);
      return 'none';
    }
  }

  private requireWritable(key: string): void {
    const access = this.engine.catalog.slots.has(key) ? this.accessTo(key) : 'none';
    // No suggestions, and the same answer for a hidden key as for a missing one.
    if (access === 'none') throw new UnknownKeyError(key, []);
    if (access === 'read')
      throw new SettingsError('forbidden', `This window may not change ${key}`, key, { reason: { code: 'readonly' } });
  }

  private readonly committed = ({ affected, event, removed: gone }: Commit): void => {
    const removed = gone && this.forget(gone);
    const { states, descriptions } = this.changesIn(affected);
    if (!states.length && !descriptions.length && !removed?.length) return;
    const changes = { source: this.accessFilter?.source(event.source) ?? event.source, states, descriptions, removed };
    if (!this.answer) return this.send(changes);
    // A subscriber in main has written too, and each event keeps its own message.
    if (this.answer.changes) this.send(this.answer.changes);
    this.answer.changes = changes;
  };

  private takeChanges(): Outgoing | undefined {
    const changes = this.answer?.changes;
    this.answer = undefined;
    return changes;
  }

  private sendAnswer(): void {
    if (this.answer) this.send({ id: this.answer.id, ...this.takeChanges() });
  }

  private readonly problemsMayHaveChanged = (): void => {
    if (this.seenProblems === this.engine.problems.all) return;
    const before = this.toldProblems;
    const problems = this.visibleProblems();
    if (!equal(problems, before)) this.send({ problems });
  };

  private visibleProblems(): readonly Problem[] {
    const all = (this.seenProblems = this.engine.problems.all);
    const visible = this.accessFilter?.problems(all.filter(({ key }) => key !== undefined && this.told.has(key)));
    return (this.toldProblems = visible ?? (this.grant === 'none' ? [] : all));
  }

  private changesIn(slots: Iterable<Slot>): { states: string[]; descriptions: string[] } {
    const states: string[] = [];
    const descriptions: string[] = [];
    for (const slot of slots) {
      const { key } = slot.spec;
      const access = this.accessTo(key);
      if (access === 'none') continue;
      const cache = WireCache.of(this.engine, slot);
      const state = this.restricted(cache.state, access);
      const before = this.told.get(key);
      if (!before || cache.hasLiveChoices) this.describe(cache, descriptions);
      const change = changeBetween(before, state);
      this.told.set(key, state);
      if (change) states.push(change);
    }
    return { states, descriptions };
  }

  /** Adds the setting and its groups to `news`, as far as the replica has yet to hear of them. */
  private describe(cache: WireCache, news: string[]): void {
    const { description, text: whole } = cache.description;
    const { key } = description;
    const own = this.accessFilter?.description(description) ?? description;
    const text = own === description ? whole : JSON.stringify(own);
    if (text === this.described.get(key)) return;
    this.describeGroup(parentKey(key), news);
    this.described.set(key, text);
    news.push(text);
  }

  private describeGroup(key: string, news: string[]): void {
    if (!key || this.described.has(key)) return;
    this.describeGroup(parentKey(key), news);
    const text = JSON.stringify(this.engine.catalog.describeGroup(key));
    this.described.set(key, text);
    news.push(text);
  }

  /** Returns the keys that the replica must drop, with the groups that went with them. */
  private forget(slots: readonly Slot[]): string[] {
    const keys = slots.map(({ spec }) => spec.key).filter((key) => this.told.delete(key));
    const groups = [...this.described.keys()].filter(
      (key) => !this.told.has(key) && !keys.includes(key) && !this.engine.catalog.isGroup(key),
    );
    const removed = [...keys, ...groups.reverse()];
    for (const key of removed) this.described.delete(key);
    return removed;
  }

  private restricted(full: EncodedState, access: Access): EncodedState {
    const { accessFilter } = this;
    if (!accessFilter && access === 'write') return full;
    const { key, state } = full;
    return encodeState(key, {
      ...state,
      ...(accessFilter && {
        layers: state.layers.map((layer) => ({ ...layer, name: accessFilter.source(layer.name) })),
      }),
      ...(access === 'read' && { denied: true, locked: true }),
    });
  }

  private encode({ states, descriptions, ...rest }: Outgoing): string {
    const head = JSON.stringify({ seq: this.closed ? undefined : ++this.seq, ...rest });
    return `${head.slice(0, -1)}${encodeList('states', states)}${encodeList('descriptions', descriptions)}}`;
  }

  private send(update: Outgoing): void {
    this.post(this.encode(update));
  }
}

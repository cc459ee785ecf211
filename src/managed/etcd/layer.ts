import type { Layer } from '../../sources/matching/layer.js';
import { Source, type LayerData, type SourcePart } from '../../sources/matching/source.js';
import { problemAt, type Place, type Problem } from '../../store/problems.js';
import { versionIn } from '../../sources/migrating.js';
import { watchedLayer } from '../../sources/watched-layer.js';
import { documentData, parseKey } from './document.js';
import type { KeyFollower } from './key-follower.js';

const FOLLOWER: unique symbol = Symbol('follower');

/** The form would offer to open whatever a `path` names. */
function withoutPath({ path: _, ...problem }: Problem, origin: string): Problem {
  return { ...problem, ...(problem.reason && { reason: { ...problem.reason, origin } }) };
}

/** Makes its places be in the layer, and in no file. */
function placedIn(label: string, data: LayerData): LayerData {
  const moved = ({ label: _, path: _path, ...position }: Place): Place => ({ label, ...position });
  return (matched) => {
    data(matched);
    const { entries, unknown, problems } = matched;
    entries.forEach((each, at) => (entries[at] = { ...each, place: (steps) => moved(each.place(steps)) }));
    unknown.forEach((each, at) => (unknown[at] = { ...each, place: () => moved(each.place()) }));
    problems.forEach((each, at) => (problems[at] = withoutPath(each, label)));
  };
}

/** Until etcd has answered there are no bytes, and the key is a part that cannot be read. */
function partsIn(bytes: Buffer | undefined, name: string): SourcePart[] {
  if (!bytes) return [{ name }];
  const { document, problem } = parseKey(bytes, name);
  if (!document) return problem ? [{ name, problem: withoutPath(problem, name) }] : [];
  return [{ name, data: placedIn(name, documentData(document, name)), version: versionIn(document.root.value) }];
}

export function keyLayer(follower: KeyFollower, cache: string | undefined): Layer {
  const name = `etcd:${follower.remote.name}`;
  /** For each store that does not watch, the way to have it ask etcd again. */
  const reloads = new Set<() => void>();
  const watch = (changed: () => void, hearsEdits: boolean): (() => void) => {
    const reload = (): void => void follower.listen(changed, false);
    const stop = follower.listen(changed, hearsEdits);
    if (!hearsEdits) reloads.add(reload);
    return () => {
      reloads.delete(reload);
      stop();
    };
  };
  let seen = { bytes: undefined as Buffer | undefined, parts: partsIn(undefined, name) };
  const source = (): Source => {
    const { held, trouble } = follower;
    if (held?.bytes !== seen.bytes) seen = { bytes: held?.bytes, parts: partsIn(held?.bytes, name) };
    const outage = trouble ? [problemAt({ label: name }, 'read', trouble.message, trouble.reason)] : [];
    return new Source(seen.parts, outage);
  };
  const watchers = [{ fetch: () => reloads.forEach((reload) => reload()), watch }];
  const address = { id: name, owns: (each: string) => each === name };
  return Object.assign(watchedLayer({ name, watchers, source, address, cache }), { [FOLLOWER]: follower });
}

export function followerBehind(layer: Layer): KeyFollower | undefined {
  return (layer as { [FOLLOWER]?: KeyFollower })[FOLLOWER];
}

// Which settings, and which fields inside them, leave this machine.
import { isCollection, isList, parentKey, partAt, withItems, type Json } from '../base/json.js';
import type { Part } from '../schema/description.js';
import { fieldOf } from '../schema/paths.js';
import { withoutParts, type PartTest } from '../schema/secret-parts.js';
import type { Spec } from '../schema/spec.js';
import type { Catalog } from '../store/catalog.js';
import { withoutDefaults } from '../store/changes/defaults.js';
import type { About } from './remotes/remote.js';

/** As the `sync` rule says it. */
type Reach = boolean | 'os';

export interface Sharing {
  readonly shape: Part;
  readonly reach: Reach;
  /** Tells the fields that stay on this machine. */
  readonly stays: PartTest;
  /** What other machines get of a choice. As in a file, a field at its default is left out. */
  shared(this: void, choice: Json | undefined): Json | undefined;
}

const keyFieldOf = ({ item, itemKey }: Part): Part | undefined =>
  itemKey === undefined ? undefined : item && fieldOf(item, itemKey);

/** An item cannot do without a field that `isNeeded`, so that goes along even if it is `hidden`. */
export function reachOf(part: Part & { readonly transient?: boolean }, isNeeded = false): Reach {
  if (part.secret || part.transient) return false;
  if (part.sync !== undefined) return part.sync;
  if (['file', 'folder', 'password'].includes(part.control ?? '') || (part.hidden && !isNeeded)) return false;
  if (part.control === 'shortcut') return 'os';
  // A list or a map goes no further than what its items are, or are known by.
  const decisive = part.fields ? undefined : (keyFieldOf(part) ?? part.item);
  return !decisive || reachOf(decisive, true);
}

function stayingFieldsIn(part: Part, keyField?: Part): Part[] {
  const own = Object.values(part.fields ?? {}).flatMap((field) =>
    field === keyField || reachOf(field, field.required) ? stayingFieldsIn(field) : field,
  );
  return [...own, ...(part.item ? stayingFieldsIn(part.item, keyFieldOf(part)) : [])];
}

/** With `merge`, an empty share is as good as none, and a file leaves it out. */
export const saysNothing = ({ merge }: Part, choice: Json): boolean => !!merge && !Object.keys(choice as object).length;

/** Reading fills in the fields of a removed item, of which only its key counts. */
function withBareRemovals({ itemKey }: Part, share: Json): Json {
  if (itemKey === undefined || !isList(share)) return share;
  return withItems(share, [...share.keys()], (item) => {
    const key = partAt(partAt(item, '$remove'), itemKey);
    return key === undefined ? item : { $remove: { [itemKey]: key } };
  });
}

const bySpec = new WeakMap<Spec, Sharing>();

export function sharingOf(spec: Spec): Sharing {
  if (!bySpec.has(spec)) {
    const shape = spec.describe(undefined);
    const staying = new Set(stayingFieldsIn(shape));
    const stays: PartTest = (part) => !!part.secret || staying.has(part);
    const shared: Sharing['shared'] = (choice) => {
      if (!isCollection(choice)) return choice;
      if (saysNothing(shape, choice)) return undefined;
      const open = withoutParts(shape, choice, stays)!;
      // In a share, a default may be there to override another level.
      return shape.merge ? withBareRemovals(shape, open) : withoutDefaults(shape, open);
    };
    bySpec.set(spec, { shape, reach: !shape.readonly && reachOf(shape), stays, shared });
  }
  return bySpec.get(spec)!;
}

/** The settings that say where the remote is. Sent there, they would point another machine at this one's. */
export function settingsOfRemote({ slots }: Catalog, { address, username }: About): Set<string> {
  const holds = (value: Json | undefined, text: string): boolean =>
    value === text || (isCollection(value) && Object.values(value).some((part) => holds(part, text)));
  const keysHolding = (text: string | undefined): string[] =>
    [...slots].flatMap(([key, { outcome }]) => (text && holds(outcome.value, text) ? key : []));
  const addresses = keysHolding(address);
  const groups = addresses.map(parentKey);
  return new Set([...addresses, ...keysHolding(username).filter((key) => groups.includes(parentKey(key)))]);
}

import { html, nothing } from 'lit';
import { AsyncDirective, directive } from 'lit/async-directive.js';
import { TREE } from '../../store/api/view.js';
import type { Description, Part } from '../../schema/description.js';
import { partOf } from '../../schema/paths.js';
import { isCollection, isList, type Json } from '../../base/json.js';
import { readNode, type TreeNode } from '../../store/tree.js';
import type { Host } from '../host.js';
import { icon } from '../components/icons.js';
import type { LooseStore } from '../model/store.js';
import { fill } from '../strings.js';
import { spellingOf } from './accelerator.js';

interface Use {
  readonly path: string;
  readonly title: string;
  /** The entry's name, or the item's number. */
  readonly name: string | number | undefined;
}

/** False for a setting that holds no shortcut. */
const holders = new WeakMap<TreeNode, Description | false>();
/** By the value of the whole tree, which is a new object after each change. */
const usesByRevision = new WeakMap<object, Map<string, Use[]>>();

function holdsShortcuts({ control, hidden, item, fields = {} }: Part): boolean {
  return !hidden && (control === 'shortcut' || [item ?? [], Object.values(fields)].flat().some(holdsShortcuts));
}

/** Every shortcut in the store, by its spelling. */
function usesIn(store: LooseStore): Map<string, Use[]> {
  const { root, settings } = store[TREE];
  const revision = readNode(root) as object;
  if (usesByRevision.has(revision)) return usesByRevision.get(revision)!;
  const uses = new Map<string, Use[]>();
  const visit = (part: Part | undefined, value: Json | undefined, use: Use): void => {
    const spelling = part?.control === 'shortcut' && typeof value === 'string' && spellingOf(value);
    if (spelling) uses.set(spelling, [...(uses.get(spelling) ?? []), use]);
    if (!part || !isCollection(value)) return;
    for (const [step, inner] of Object.entries(value)) {
      const name = use.name ?? (isList(value) ? Number(step) + 1 : step);
      visit(partOf(part, step), inner, { ...use, path: `${use.path}.${step}`, name });
    }
  };
  for (const node of settings) {
    if (!holders.has(node)) {
      const description = store.describe(node.key) as Description;
      holders.set(node, holdsShortcuts(description) && description);
    }
    const holder = holders.get(node);
    if (holder) visit(holder, node.value, { path: node.key, title: holder.title, name: undefined });
  }
  usesByRevision.set(revision, uses);
  return uses;
}

const MOST_NAMED = 3;

/** It follows the store itself, since a row is not drawn again for a change to another. */
class SharedWarning extends AsyncDirective {
  #given: [Host, string, string] | undefined;

  render(host: Host, path: string, accelerator: string): unknown {
    const { store, strings, translate } = host;
    this.#given = [host, path, accelerator];
    if (this.isConnected) store[TREE].observers.add(this.#refresh);
    const others = usesIn(store)
      .get(spellingOf(accelerator))
      ?.filter((use) => use.path !== path);
    if (!others?.length) return nothing;
    const titles = others
      .slice(0, MOST_NAMED)
      .map(({ title, name }) =>
        name === undefined ? translate(title) : fill(strings.shortcutInside, { title: translate(title), name }),
      );
    if (others.length > MOST_NAMED) titles.push('…');
    return html`${icon('warning')}<bdi>${fill(strings.shortcutShared, { titles: titles.join(', ') })}</bdi>`;
  }

  protected override disconnected(): void {
    this.#given?.[0].store[TREE].observers.delete(this.#refresh);
  }

  protected override reconnected(): void {
    this.#refresh();
  }

  readonly #refresh = (): void => this.setValue(this.render(...this.#given!));
}

/** Says what else has the shortcut that is at this key or path. */
export const sharedWarning = directive(SharedWarning);

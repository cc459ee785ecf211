import { html, nothing } from 'lit';
import { AsyncDirective, directive } from 'lit/async-directive.js';
import { TREE } from '../../store/api/view.js';
import type { Description } from '../../schema/description.js';
import { readNode, type TreeNode } from '../../store/tree.js';
import type { Host } from '../host.js';
import { icon } from '../components/icons.js';
import type { LooseStore } from '../model/store.js';
import { fill } from '../strings.js';
import { spellingOf } from './accelerator.js';
import { holdsShortcuts, shortcutsIn } from '../model/keymap.js';
import { addToGroup } from '../../base/grouping.js';
import { labelOf } from './choice.js';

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

/** Every shortcut in the store, by its spelling. */
function usesIn(store: LooseStore): Map<string, Use[]> {
  const { root, settings } = store[TREE];
  const revision = readNode(root) as object;
  if (usesByRevision.has(revision)) return usesByRevision.get(revision)!;
  const uses = new Map<string, Use[]>();
  for (const node of settings) {
    if (!holders.has(node)) {
      const description = store.describe(node.key) as Description;
      holders.set(node, holdsShortcuts(description) && description);
    }
    const holder = holders.get(node);
    if (!holder) continue;
    for (const { accelerator, steps, name } of shortcutsIn(holder, node.value))
      addToGroup(uses, spellingOf(accelerator), {
        path: [node.key, ...steps].join('.'),
        title: holder.title,
        name: typeof name === 'string' ? labelOf(holder, name) : name,
      });
  }
  usesByRevision.set(revision, uses);
  return uses;
}

const MOST_NAMED = 3;

/** It follows the store itself, since a row is not drawn again for a change to another. */
class SharedWarning extends AsyncDirective {
  #given: [Host, string, readonly string[]] | undefined;

  render(host: Host, path: string, accelerators: readonly string[]): unknown {
    const { store, strings, translate } = host;
    this.#given = [host, path, accelerators];
    if (this.isConnected) store[TREE].observers.add(this.#refresh);
    const uses = accelerators.flatMap((accelerator) => usesIn(store).get(spellingOf(accelerator)) ?? []);
    const others = uses.filter((use) => use.path !== path);
    if (!others.length) return nothing;
    const titles = others
      .slice(0, MOST_NAMED)
      .map(({ title, name }) =>
        name === undefined
          ? translate(title)
          : fill(strings.shortcutInside, { title: translate(title), name: translate(String(name)) }),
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

/** Says what else has a shortcut that is at this key or path. */
export const sharedWarning = directive(SharedWarning);

import { parentKey } from '../../base/json.js';
import type { At } from '../model/destination.js';

const linesOf = (list: Element): Element[] => [...list.children].filter((line) => line.matches('.entry'));

/** The elements that may take the focus if this one goes, nearest first. Call it while it is in the page. */
function heirsOf(focused: Element): () => (Element | null | undefined)[] {
  const lines: (readonly [Element, number])[] = [];
  for (let line = focused.closest('.entry'); line; line = line.parentElement!.closest('.entry'))
    lines.push([line.parentElement!, linesOf(line.parentElement!).indexOf(line)]);
  const [control, section, layout] = ['.control', 'section', '.layout'].map((outer) => focused.closest(outer));
  const row = focused.closest('.row');
  return () => [
    ...lines.flatMap(([list, place]) => [
      linesOf(list)[place]?.querySelector('.remove:enabled'),
      list.nextElementSibling?.querySelector('.add'),
    ]),
    ...[control, row].map((outer) => outer?.querySelector(':is(input, select, textarea, button):enabled')),
    section?.querySelector('h2'),
    layout,
  ];
}

function focusRow(row: HTMLElement | null): void {
  if (row) Object.assign(row, { tabIndex: -1 }).focus({ preventScroll: true });
}

/** Draws, and keeps the focus inside the form, where its keys are heard, even if the focused element moves or goes. */
export function keepingFocus(scope: Element | ShadowRoot, draw: () => void): void {
  const root = scope.getRootNode() as ShadowRoot;
  const focused = root.activeElement as HTMLElement | null | undefined;
  if (!focused || !scope.contains(focused)) return draw();
  const heirs = heirsOf(focused);
  // Moving an element takes the focus from it. That is not the user leaving a field, so no field may hear of it.
  const hush = (event: Event): void => event.stopPropagation();
  scope.addEventListener('focusout', hush, true);
  draw();
  scope.removeEventListener('focusout', hush, true);
  // The browser would hand the focus of a control that is now locked to the page.
  if (focused.matches(':disabled')) return focusRow(focused.closest('prefdict-row'));
  if (root.activeElement) return;
  const heir = [focused, ...heirs()].find((each) => each?.isConnected) as HTMLElement | undefined;
  heir?.focus({ preventScroll: heir.tabIndex < 0 });
}

function focusIn(scope: Element, selector: string): boolean {
  return Array.from(scope.querySelectorAll<HTMLElement>(selector)).some((element) => {
    element.focus({ preventScroll: true });
    return scope.contains((scope.getRootNode() as ShadowRoot).activeElement);
  });
}

/** Scrolls to the marked row and focuses its control, or that of the part nearest to `at`. With no row, the heading. */
export function reveal(root: ParentNode, at: At): void {
  root.querySelector('nav [aria-current=true]')?.scrollIntoView?.({ block: 'nearest' });
  const row = root.querySelector<HTMLElement>('.sought');
  if (!row) return root.querySelector<HTMLElement>('section h2')?.focus();
  const controls = [...row.querySelectorAll<HTMLElement>('.control')];
  let part: HTMLElement | undefined;
  for (let path = String(at); path && !part; path = parentKey(path)) {
    part = controls.find(({ dataset }) => dataset.path === path || dataset.path?.startsWith(`${path}.`));
  }
  part ??= row;
  const isFocused = ['[type=radio]:checked', '[id]', '*'].some((selector) => focusIn(part, selector));
  // A locked control takes no focus.
  if (!isFocused) focusRow(row);
  const target = part === controls[0] ? row : part;
  target.scrollIntoView?.({ block: target.offsetHeight > innerHeight / 2 ? 'start' : 'center' });
}

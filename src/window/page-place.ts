// Carries the search, the section and the scroll position from one side's form to another's.
import type { Form } from '../ui/components/form.js';
import type { Row } from '../ui/components/row.js';

/** More than a window holds, so that the list can scroll as far as it had. */
const ROWS_AROUND = 40;

const rowsOf = (form: Form): Row[] => [...form.renderRoot.querySelectorAll<Row>('prefdict-row')];
const scrollerOf = (form: Form): Element => form.renderRoot.querySelector('.scroller')!;

/** Call it while `from` is in the page, and what it returns once the other form is. */
export function placeIn(from: Form): (to: Form) => Promise<void> {
  const { filter, branches, unfolded } = from.finder;
  const scroller = scrollerOf(from);
  const edge = scroller.getBoundingClientRect().top;
  const boxes = scroller.scrollTop
    ? rowsOf(from).map((row) => [row.dataset.key, row.getBoundingClientRect()] as const)
    : [];
  const tops = new Map(boxes.filter(([, { bottom }]) => bottom > edge).map(([key, { top }]) => [key, top]));
  return async (to) => {
    await to.updateComplete;
    const { finder } = to;
    finder.refilter(filter);
    for (const id of branches) finder.branches.add(id);
    for (const id of unfolded) finder.unfolded.add(id);
    const lines = finder.find().sections.flatMap((section) => finder.linesOf(section));
    const first = lines.findIndex((line) => line !== 'fold' && tops.has(line.id));
    if (first >= 0) finder.range = { start: Math.max(0, first - ROWS_AROUND), end: first + ROWS_AROUND };
    await to.updateComplete;
    const rows = rowsOf(to);
    await Promise.all(rows.map((row) => row.updateComplete));
    const anchor = rows.find((row) => tops.has(row.dataset.key));
    if (anchor) scrollerOf(to).scrollTop += anchor.getBoundingClientRect().top - tops.get(anchor.dataset.key)!;
  };
}

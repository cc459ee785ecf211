// @vitest-environment jsdom
// One user does the same in three forms: on a store, with a main that answers at once, and with one that is busy.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { click, drawn, enter, openForm, press, type } from './support/form.js';
import { DECLARED, TEXTS } from './support/form-settings.js';

const TEXT_FIELDS = '.control [type=text]';
/** What each acts on, and how. `n` differs for every action, so no text is typed twice. */
const ACTIONS = {
  enter: [TEXT_FIELDS, (field, variant, n) => enter(field, TEXTS[variant](n))],
  toggle: ['.control [type=checkbox]', (box) => click(box)],
  add: ['.add', (button) => click(button)],
  remove: ['.remove', (button) => click(button)],
  move: ['.grip', (grip, variant) => press(grip, ['ArrowUp', 'ArrowDown', 'Home', 'End'][variant])],
  reset: ['.reset button', (button) => click(button)],
  undo: ['.layout', (layout) => press(layout, 'z', { ctrlKey: true })],
  redo: ['.layout', (layout) => press(layout, 'y', { ctrlKey: true })],
};
const kinds = fc.constantFrom(...Object.keys(ACTIONS), 'enter', 'enter', 'enter', 'add', 'undo', 'answer one');
const steps = fc.array(fc.tuple(kinds, fc.nat(11), fc.nat(3)), { minLength: 1, maxLength: 16, size: 'max' });

/** A user aims at what is shown, and until main refuses a removal or a toggle, that is something else. */
const lookOf = (form, selector) =>
  JSON.stringify([
    form.all('.entries').map(({ children }) => children.length),
    form.all(selector).map((each) => [each.closest('prefdict-row')?.dataset.key, each.checked]),
  ]);

async function unfold(form) {
  for (const fold of form.all('.summary[aria-expanded=false]')) await click(fold);
}

async function play(defaults, script, [lastField, lastVariant]) {
  const forms = [];
  for (const timing of ['direct', 'at once', 'late']) forms.push(await openForm({ defaults }, timing));
  const late = forms.at(-1);
  const inEach = async (selector, pick, act) => {
    for (const form of forms) await unfold(form);
    if (new Set(forms.map((form) => lookOf(form, selector))).size > 1) return;
    for (const targets of forms.map((form) => form.all(selector)))
      if (targets.length) await act(targets[pick % targets.length]);
  };
  try {
    for (const [n, [kind, pick, variant]] of script.entries()) {
      if (kind === 'answer one') await drawn(late.wire.up.step(), late.wire.down.step());
      else await inEach(ACTIONS[kind][0], pick, (target) => ACTIONS[kind][1](target, variant, n + 4));
    }
    await inEach(TEXT_FIELDS, lastField, (field) => type(field, TEXTS[lastVariant](99)));
    // The window closes, so main's answers reach nobody.
    dispatchEvent(new Event('beforeunload'));
    await drawn();
    while (late.wire.up.queue.length) late.wire.up.step();
    const [direct, ...others] = forms.map(({ main }) => main.snapshot);
    expect(others).toEqual([direct, direct]);

    await late.answer();
    // What no mark says is unsaved is what a new form shows.
    forms.push(await openForm(late.main, 'direct'));
    await unfold(forms.at(-1));
    const textsIn = (form) => form.all(TEXT_FIELDS).map(({ value }) => value);
    const saved = textsIn(forms.at(-1)).sort();
    for (const form of forms.slice(0, -1)) {
      await unfold(form);
      if (!form.find('.unsaved')) expect(textsIn(form).sort()).toEqual(saved);
      do await form.undo();
      while (form.texts('.toast')[0] !== 'There is nothing to undo.');
      await form.answer();
      expect([form.main.diff(), form.errors()]).toEqual([{}, []]);
    }
  } finally {
    for (const { element } of forms) element.remove();
  }
}

it.each(Object.keys(DECLARED))('ends the same whenever main answers, and can all be undone: %s', async (name) => {
  const typedLast = fc.tuple(fc.nat(11), fc.nat(3));
  const property = fc.asyncProperty(steps, typedLast, (script, last) => play(DECLARED[name], script, last));
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 3) });
});

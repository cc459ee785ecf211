// @vitest-environment jsdom
// The property of form-timing.test.js on the form's model alone. With nothing to draw, it can try far more.
import fc from 'fast-check';
import { CheckedDict } from 'prefdict';
import { expect, it } from 'vitest';
import { drawn, openForm } from './support/form.js';
import { DECLARED, TEXTS } from './support/form-settings.js';
import { connectByHand } from './support/wire.js';

const FormModel = (await openForm({ defaults: { n: 1 } })).row('n').host.model.constructor;

/** A field, and all that are inside it. */
function within(field) {
  const { fields, item, type } = field.part;
  if (fields && field.value) return [field, ...Object.keys(fields).flatMap((name) => within(field.member(name)))];
  return item || type === 'array' ? [field, ...field.entries.flatMap(within)] : [field];
}

const isEntry = (field) => 'serial' in field;
const isBoxes = (field) => field.part.item?.choices;
const inputOf = (content, read = () => content) => ({ content, isText: true, read });
const textFor = ({ part }, variant, n) => inputOf(part.type === 'number' ? n : TEXTS[variant](n));
const isText = (field) => ['string', 'number'].includes(field.part.type) && !field.part.choices;
const isLine = (field) => isEntry(field) && !isBoxes(field.parent);
const isSetting = (field) => !field.parent;

/** Which fields each can act on, and how. */
const ACTIONS = {
  enter: [isText, (field, variant, n) => field.enter(textFor(field, variant, n))],
  toggle: [(field) => field.part.type === 'boolean', (field, variant) => field.enter(inputOf(variant > 1))],
  tick: [isBoxes, (field, variant) => field.choose(variant, !field.value.includes(variant))],
  add: [(field) => field.part.type === 'array' || field.part.item, (field) => isBoxes(field) || field.add()],
  remove: [isLine, (entry) => entry.remove()],
  move: [
    (field) => isLine(field) && field.parent.isList,
    (entry, variant) => entry.moveBefore(entry.parent.entries.filter((each) => each !== entry)[variant]),
  ],
  rename: [
    (field) => isEntry(field) && !field.parent.isList,
    (entry, variant, n) => entry.name.enter(inputOf(['a', 'b', `n${n}`, `n${n}!`][variant])),
  ],
  reset: [isSetting, (field, variant) => (variant ? field.reset() : field.form.resetAll())],
  undo: [isSetting, (field) => field.form.history.undo()],
  redo: [isSetting, (field) => field.form.history.redo()],
};
const kinds = fc.constantFrom(...Object.keys(ACTIONS), 'enter', 'enter', 'add', 'undo', 'undo', 'answer one');
const scripts = fc.array(fc.tuple(kinds, fc.nat(11), fc.nat(3)), { maxLength: 24, size: 'max' });

async function open(defaults) {
  const main = new CheckedDict({ defaults });
  const wire = await connectByHand(main);
  const model = new FormModel(wire.replica, () => {});
  const fields = () => wire.replica.describe().flatMap((description) => within(model.setting(description)));
  const answer = async () => {
    do await drawn(wire.drain());
    while (wire.up.queue.length);
  };
  return { main, wire, model, fields, answer };
}

/** A user aims at what is shown, and until main refuses a removal, that is something else. */
const lookOf = ({ fields }) =>
  JSON.stringify(fields().map((field) => [field.at.length, isBoxes(field) && field.value]));

async function play(defaults, script) {
  const [prompt, late] = [await open(defaults), await open(defaults)];
  for (const [n, [kind, pick, variant]] of script.entries()) {
    if (kind === 'answer one') await drawn(late.wire.up.step(), late.wire.down.step());
    else if (/undo|redo/.test(kind) || lookOf(prompt) === lookOf(late)) {
      for (const form of [prompt, late]) {
        const targets = form.fields().filter(ACTIONS[kind][0]);
        if (targets.length) ACTIONS[kind][1](targets[pick % targets.length], variant, n + 4);
      }
      await prompt.answer();
    }
  }
  while (late.wire.up.queue.length) late.wire.up.step();
  expect(late.main.snapshot).toEqual(prompt.main.snapshot);
  for (const { main, model, answer } of [prompt, late]) {
    while (model.history.undo());
    await answer();
    expect([main.diff(), model.unfinished.size]).toEqual([{}, 0]);
  }
}

it.each(Object.keys(DECLARED))('ends the same whenever main answers, and can all be undone: %s', (name) =>
  fc.assert(
    fc.asyncProperty(scripts, (script) => play(DECLARED[name], script)),
    { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 60) },
  ),
);

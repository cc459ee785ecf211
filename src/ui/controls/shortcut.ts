import { html, nothing, type TemplateResult } from 'lit';
import { labelId, type ControlContext, type ControlView } from './control.js';
import { sharedWarning } from './shared-shortcuts.js';
import { Recorder, renderKeys } from './recorder.js';
import type { Json } from '../../base/json-types.js';
import { isKeyList } from '../model/keymap.js';
import { isList } from '../../base/json.js';
import type { PartsContext } from '../components/parts.js';
import { asShown, spellingOf } from './accelerator.js';
import { fill } from '../strings.js';
import { icon } from '../components/icons.js';

function renderShared(
  { id, host, description }: ControlContext<never>,
  accelerators: readonly string[],
): TemplateResult {
  return html`<p class="message" role="status" id="${id}:shared">
    ${sharedWarning(host, description.key, accelerators)}
  </p>`;
}

/** A button that records a key press. */
export function shortcut(): ControlView<string> {
  const recorder = new Recorder();
  return {
    fits: (value) => typeof value === 'string',
    toDraft: (value) => (value ?? '') as string,
    isEmpty: (draft) => !draft,
    toValue: (draft) => draft,
    render(context) {
      const { id, draft, description, host, strings, describedBy, disabled, invalid, edit, fail, redraw } = context;
      recorder.for({ host, takesSequence: description.sequence, hasRefusal: invalid, recorded: edit, fail, redraw });
      const keys = draft ? renderKeys(draft) : strings.noShortcut;
      return html`<div class="recorder">
        <button
          type="button"
          class="shortcut"
          id=${id}
          aria-labelledby="${labelId(id)} ${id}:keys"
          aria-describedby="${describedBy} ${id}:shared"
          aria-pressed=${recorder.isOn}
          title=${strings.recordHelp}
          ?disabled=${disabled}
          @click=${recorder.toggle}
          @keydown=${recorder.keyPressed}
          @keyup=${recorder.keyReleased}
          @blur=${recorder.stop}
        >
          <span id="${id}:keys" dir="ltr">${recorder.isOn ? recorder.prompt : keys}</span>
        </button>
        ${renderShared(context as never, [draft])}
      </div>`;
    },
  };
}

/** One action's shortcuts on a line: a chip for each, and a button that records one more. */
export function keyList(): ControlView<Json | undefined> {
  const recorder = new Recorder();
  return {
    fits: (value, description) =>
      isKeyList(description) && isList(value) && value.every((each) => typeof each === 'string'),
    toDraft: (value) => value,
    isEmpty: (draft) => draft === undefined,
    toValue: (draft) => draft!,
    render(context: PartsContext) {
      const { id, field, description, host, strings, describedBy, disabled, invalid, fail, redraw, focus } = context;
      const keys = (context.draft ?? []) as readonly string[];
      const recorded = (accelerator: string): void => {
        const isNew = !keys.some((each) => spellingOf(each) === spellingOf(accelerator));
        if (accelerator && isNew) field.choose(accelerator, true);
      };
      const takesSequence = description.sequence ?? description.item?.sequence;
      recorder.for({ host, takesSequence, hasRefusal: invalid, recorded, fail, redraw });
      const renderChip = (accelerator: string, index: number): TemplateResult => {
        const label = fill(strings.removeShortcut, { keys: asShown(accelerator), title: description.title });
        const remove = ({ detail }: MouseEvent): void => {
          if (detail < 2) field.choose(accelerator, false);
          focus('.add');
        };
        const button = html`<button type="button" aria-label=${label} title=${label} @click=${remove}>
          ${icon('remove')}
        </button>`;
        const isFixed = disabled || field.entries[index]?.isLocked;
        return html`<span class="chip"
          ><span dir="ltr">${renderKeys(accelerator)}</span>${isFixed ? nothing : button}</span
        >`;
      };
      const label = fill(strings.addShortcut, description);
      return html`<div class="keys" role="group" aria-labelledby=${labelId(id)}>
        ${keys.map(renderChip)}
        <button
          type="button"
          class="shortcut add"
          id=${id}
          aria-label=${label}
          aria-describedby="${describedBy} ${id}:shared"
          aria-pressed=${recorder.isOn}
          title=${label}
          ?disabled=${disabled}
          @click=${recorder.toggle}
          @keydown=${recorder.keyPressed}
          @keyup=${recorder.keyReleased}
          @blur=${recorder.stop}
        >
          ${recorder.isOn ? html`<span dir="ltr">${recorder.prompt}</span>` : icon('add')}
        </button>
        ${renderShared(context as never, keys)}
      </div>`;
    },
  };
}

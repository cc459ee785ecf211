import { html } from 'lit';
import type { Description } from '../../schema/description.js';
import { equal, looseCopy, type Json } from '../../base/json.js';
import { labelId, type ControlContext, type ControlView } from './control.js';
import { ownUndo } from './own-undo.js';

type Value = Json | undefined;

interface AppElement extends HTMLElement {
  value: Value;
  description: Description;
  disabled: boolean;
}

/** Stands in for the app's element, until that is defined. */
export function awaiting(name: string, standIn: ControlView<unknown>): ControlView<unknown> {
  let waiting: Promise<void> | undefined;
  return {
    ...standIn,
    fits: (value, description) => !customElements.get(name) && standIn.fits(value, description),
    render(context) {
      // It rejects for a name that no element may have.
      waiting ??= customElements.whenDefined(name).then(context.redraw, () => undefined);
      return standIn.render(context);
    },
  };
}

/** The app's own element. */
export function custom(name: string, wide = false): ControlView<Value> {
  let element: AppElement | undefined;
  let context: ControlContext<Value>;
  /** What the element was last given. Only news is passed on, so that a redraw spares what is being typed in it. */
  let given: { readonly value: Value } | undefined;
  const undo = ownUndo();

  function create(): AppElement {
    const created = document.createElement(name) as AppElement;
    undo.watch(created);
    created.addEventListener('change', () => {
      if (equal(created.value, context.draft)) return;
      given = undefined;
      if (context.disabled) context.redraw();
      else context.edit(created.value);
    });
    // One that takes a role when it is connected needs the name too.
    queueMicrotask(() => created.role && created.setAttribute('aria-labelledby', labelId(context.id)));
    return created;
  }

  return {
    wide,
    fits: (_value, { control }) => control === name,
    toDraft: (value) => value,
    isEmpty: (draft) => draft === undefined,
    toValue: (draft) => draft!,
    render(latest) {
      const { id, draft, description, disabled, describedBy } = (context = latest);
      element ??= create();
      element.id = id;
      if (!equal(element.description, description)) element.description = description;
      if (element.disabled !== disabled) element.disabled = disabled;
      if (!(given && equal(given.value, draft)) && !equal(element.value, draft)) {
        // The store's values are frozen, and the element may change its own in place.
        element.value = looseCopy(draft);
        undo.forget();
      }
      given = { value: draft };
      return html`<div class="custom" role="group" aria-labelledby=${labelId(id)} aria-describedby=${describedBy}>
        ${element}
      </div>`;
    },
  };
}

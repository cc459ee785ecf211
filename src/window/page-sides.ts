import { TREE } from '../store/api/view.js';
import { isWithin } from '../base/json.js';
import { destinationOf, type At } from '../ui/model/destination.js';
import type { Form } from '../ui/components/form.js';
import type { Host } from '../ui/host.js';
import { outlineOf } from '../ui/model/outline.js';
import { completed, fill, type FormStrings } from '../ui/strings.js';
import type { SideOptions, Steering } from './page-options.js';
import { placeIn } from './page-place.js';
import { remarkOn, type Titled } from './page-remarks.js';
import { Switch } from './page-switch.js';
import { connectSettings, type Replica } from '../electron/renderer.js';

interface OpenSide extends Titled {
  readonly id: string;
  readonly form: Form;
}

/**
 * The window's stores, of which one is shown. Each has a form of its own, and so its own undo and its own typing, which
 * the form applies as it leaves the page.
 */
export class Sides {
  private all: OpenSide[] = [];
  private shown: OpenSide | undefined;
  private settling: Promise<boolean> | undefined;
  /** The side that was last asked for. While it is gone another is shown, until an overlay takes its place. */
  private depth = Infinity;
  private readonly wording: { strings: Host['strings']; translate: Host['translate'] };
  private readonly switch: Switch;
  private readonly holder: Element;
  private readonly formFor: (store: Replica, id: string) => Form;

  constructor(holder: Element, strings: FormStrings, formFor: Sides['formFor']) {
    this.holder = holder;
    this.formFor = formFor;
    this.wording = { strings: completed(strings), translate: (text) => text };
    this.switch = new Switch(this.wording.strings.sides, (depth) => void this.show((this.depth = depth), true));
  }

  get form(): Form {
    return this.shown!.form;
  }

  /** By the ids of their sides. */
  get forms(): Map<string, Form> {
    return new Map(this.all.map(({ id, form }) => [id, form]));
  }

  get hasStagedChanges(): boolean {
    return this.all.some(({ form }) => form.hasStagedChanges);
  }

  /** Shows each side that has staged changes, and asks what is to become of them. Resolves to whether none are left. */
  settle(): Promise<boolean> {
    return (this.settling ??= this.settleEach().finally(() => (this.settling = undefined)));
  }

  private async settleEach(): Promise<boolean> {
    for (const [depth, { form }] of this.all.entries()) {
      if (!form.hasStagedChanges) continue;
      await this.show((this.depth = depth), false);
      if (!(await form.settle())) return false;
    }
    return true;
  }

  translateWith(translate: Host['translate']): void {
    this.wording.translate = translate;
    for (const { form } of this.all) form.translate = translate;
  }

  async steer({ sides, side, at }: Steering): Promise<void> {
    const known = this.all;
    this.all = [];
    for (const options of sides) {
      const each = known.find(({ id }) => id === options.id) ?? this.open(options);
      if (each) this.all.push(each);
    }
    const asked = this.all.findIndex(({ id }) => id === side);
    if (asked >= 0) this.depth = asked;
    let depth = Math.min(this.depth, this.all.length - 1);
    if (at !== undefined && depth) {
      // An overlay may have no row for it.
      const nearest = this.all.slice(0, depth + 1).findLastIndex((each) => this.has(each, at));
      if (nearest >= 0 && nearest < depth) this.depth = depth = nearest;
    }
    await this.show(depth, this.switch.hasFocus);
    // After that, so that a place which does not exist leaves the focus in the search field.
    if (at !== undefined) this.form.at = at;
  }

  private open({ id, only, title = this.wording.strings.userSide }: SideOptions): OpenSide | undefined {
    let form: Form;
    try {
      form = this.formFor(connectSettings(id), id);
    } catch (error) {
      // An overlay may have been replaced since main told of it, and then more news is on its way.
      if (this.all.length) return undefined;
      throw error;
    }
    const side: OpenSide = { id, title, form, store: form.store! };
    const { strings, translate } = this.wording;
    const beneath = this.all.at(-1)?.title;
    const resetBody = fill(strings.resetSideBody, { side: title, beneath });
    const noneChanged = fill(strings.noneOnSide, { side: title });
    form.strings = beneath
      ? { ...strings, resetAllBody: resetBody, resetOverlayBody: resetBody, noneChanged }
      : strings;
    form.translate = translate;
    form.side = {
      omits: (key) => !!only && !only.some((each) => isWithin(key, each)),
      remarkOn: (key) => remarkOn(key, side, this.all, this.wording),
    };
    side.store[TREE].observers.add(() => this.shown?.form.requestUpdate());
    return side;
  }

  private has({ store, form }: OpenSide, at: At): boolean {
    return !!destinationOf(at, outlineOf({ ...this.wording, store, side: form.side }, form.buttons ?? []));
  }

  private async show(depth: number, focusesSwitch: boolean): Promise<void> {
    const former = this.shown?.form;
    const { form, title } = (this.shown = this.all[depth]!);
    // Measured while the switch is still above it.
    const keepPlace = form !== former && former?.hasUpdated ? placeIn(former) : undefined;
    const hasSwitch = this.all.length > 1;
    if (hasSwitch)
      this.switch.draw(
        this.all.map((side) => side.title),
        depth,
      );
    if (!hasSwitch) this.switch.element.remove();
    else if (this.switch.element.parentNode !== form) form.append(this.switch.element);
    form.requestUpdate();
    if (form !== former) {
      // A question is about the side that asked it.
      former?.renderRoot.querySelector('dialog')?.close();
      this.holder.replaceChildren(form);
      await keepPlace?.(form);
    }
    await form.updateComplete;
    const panel = form.renderRoot.querySelector('.layout')!;
    Object.assign(panel, hasSwitch ? { role: 'tabpanel', ariaLabel: title } : { role: null, ariaLabel: null });
    if (focusesSwitch && hasSwitch) this.switch.focus();
    else if (form !== former || focusesSwitch) form.focus();
  }
}

// Changes are made to an entry as it was meant. Here the result is carried back to the entry as it is written.
import { equal, isCollection, isList, type Json } from '../../base/json.js';
import type { Catalog } from '../../store/catalog.js';
import type { Slot } from '../../store/slot.js';
import type { Meant } from '../../formats/as-meant.js';
import { writeChoices } from '../../formats/choices.js';
import type { Document } from '../../formats/document.js';
import { meantBy } from '../../formats/entries.js';
import type { Format } from '../../formats/format.js';
import type { Member } from '../../formats/member.js';
import { entriesIn } from '../state/file-values.js';
import { quietly } from '../../fs/errno.js';
import { diff, withIdsOf } from '../../store/changes/diff.js';
import { apply } from '../../store/changes/ops.js';

export interface Carried {
  /** Undefined removes the entry. */
  readonly value: Json | undefined;
  /** What becomes of the parts in doubt. To `settle` them is to write them anew, even with the value that they parse to. */
  readonly doubts: 'kept' | 'fewer' | 'settle';
}

interface Entry extends Meant {
  readonly written: Member;
}

/** The entries of one document. */
export class WrittenEntries {
  private readonly catalog: Catalog;
  private readonly format: Format;
  private readonly document: Document | undefined;
  private members: Map<Slot, Member[]> | undefined;
  private readonly entries = new Map<Slot, Entry>();

  constructor(catalog: Catalog, format: Format, document: Document | undefined) {
    this.catalog = catalog;
    this.format = format;
    this.document = document;
  }

  entryFor(slot: Slot): Entry | undefined {
    const twins = (this.members ??= entriesIn(this.document, this.catalog)).get(slot);
    if (twins && !this.entries.has(slot))
      this.entries.set(slot, { ...meantBy(twins, slot, this.document!.text), written: twins.at(-1)! });
    return this.entries.get(slot);
  }

  /** Where the parts in doubt of a setting's entry start. */
  doubtsIn(slot: Slot): number[] {
    return this.entryFor(slot)?.doubts.map(({ member }) => member.start) ?? [];
  }

  /** What to write so that the entry means `value`. A value that `isMerged` with it takes the place of only what it changes. */
  carry(slot: Slot, value: Json | undefined, isMerged: boolean): Carried {
    const entry = this.entryFor(slot);
    if (!entry || (!entry.doubts.length && equal(entry.meant?.value, entry.written.value)))
      return { value, doubts: 'kept' };
    const { written, meant, doubts } = entry;
    const plain: Carried = { value, doubts: doubts.length ? 'settle' : 'kept' };
    if (!isMerged || !meant || !isCollection(meant.value) || (value === undefined && !doubts.length)) return plain;
    // With `merge`, an empty share is no value.
    const wanted = value === undefined ? (isList(meant.value) ? [] : {}) : value;
    const shape = slot.spec.describedShape;
    const ops = diff(meant.value, withIdsOf(meant.value, wanted, shape), shape);
    const carried = apply(withIdsOf(meant.value, written.value, shape), ops)!;
    if (!doubts.length) return { value: carried, doubts: 'kept' };
    // A part in doubt may be written over, or be taken for a sound one that parses the same.
    const after = quietly(() => this.entryAfter(slot, carried, wanted));
    if (!after || !equal(after.meant?.value, wanted)) return plain;
    return { value: carried, doubts: after.doubts.length < doubts.length ? 'fewer' : 'kept' };
  }

  private entryAfter(slot: Slot, value: Json, meant: Json): Entry | undefined {
    const { document } = writeChoices(this.format, this.document, this.catalog, new Map([[slot, value]]), [], {
      meant: [meant],
      staying: this.doubtsIn(slot),
    });
    return new WrittenEntries(this.catalog, this.format, document).entryFor(slot);
  }
}

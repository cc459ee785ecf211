// A misfit in English, for messages.
import { rangePhrase, TYPE_PHRASES } from './description.js';
import { show } from '../base/json.js';
import type { Misfit } from '../base/reason.js';

const MAX_LISTED = 20;

/** What a value must be and is not: "between 8 and 72". With `steps`, the misfit is that of an item in it. */
export function wantedBy(misfit: Misfit & { readonly steps?: readonly string[] | undefined }): string {
  switch (misfit.code) {
    case 'choices': {
      const { choices } = misfit;
      if (!choices) return 'one of its choices';
      return `one of ${choices.slice(0, MAX_LISTED).map(show).join(', ')}${choices.length > MAX_LISTED ? ', …' : ''}`;
    }
    case 'type':
      return misfit.steps
        ? `a list of ${misfit.types[0]}s`
        : misfit.types.map((type) => TYPE_PHRASES[type]).join(' or ');
    case 'range':
      return rangePhrase([misfit.min ?? null, misfit.max ?? null]);
    case 'whole':
      return TYPE_PHRASES.integer;
    case 'repeated':
      return 'a list with no item twice';
  }
}

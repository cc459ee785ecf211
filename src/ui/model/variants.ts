// A union of objects is shown as the one that its value is, with a menu of them all in the field that tells them apart.
import type { Part } from '../../schema/description.js';
import type { Json } from '../../base/json-types.js';
import { equal, partAt } from '../../base/json.js';

export function optionFor({ by, options }: NonNullable<Part['variants']>, choice: Json | undefined): Part | undefined {
  return options.find(({ fields }) => fields![by]!.choices!.some((each) => equal(each, choice)));
}

export function withVariant<P extends Part>(part: P, value: Json | undefined): P {
  const { variants } = part;
  const option = variants && (value ? optionFor(variants, partAt(value, variants.by)) : variants.options[0]);
  if (!option) return part;
  const { [variants.by]: own, ...others } = option.fields!;
  const choices = variants.options.flatMap(({ fields }) => fields![variants.by]!.choices!);
  return { ...part, fields: { [variants.by]: { ...own, choices, optional: false }, ...others } };
}

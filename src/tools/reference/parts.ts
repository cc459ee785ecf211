import type { Checker } from '../../schema/checker.js';
import { typesOf, type Part } from '../../schema/description.js';
import { oneLine, partCommentLines } from '../../schema/facts.js';
import type { Spec } from '../../schema/spec.js';

/** An item, an entry or a field, as a reader is told of it. */
export interface ListedPart {
  /** `<n>` stands for any index, and `<name>` for any name. */
  readonly path: string;
  readonly text: string;
}

/** `checker` is absent inside a schema, where parts have none of their own. */
function partsIn(path: string, shape: Part, checker: Checker | undefined): ListedPart[] {
  // What a default only suggests of its inside is no rule, and the default is shown anyway.
  if (checker && !checker.inside && !checker.jsonSchema) return [];
  const listed = (step: string, part: Part, isField: boolean, inner: Checker | undefined): ListedPart[] => {
    if (part.hidden) return [];
    const own = { path: `${path}.${step}`, text: partCommentLines(part, isField).join(' ') };
    const inside = partsIn(own.path, part, inner);
    const saysNothing = !isField && !part.doc && (inside.length > 0 || !part.type);
    return saysNothing ? inside : [own, ...inside];
  };
  const { fields = {}, item } = shape;
  const anyStep = typesOf(shape).includes('array') ? '<n>' : '<name>';
  return [
    ...Object.entries(fields).flatMap(([name, field]) => listed(name, field, true, checker?.inside?.fields?.get(name))),
    ...(item ? listed(anyStep, item, false, checker?.inside?.item) : []),
  ];
}

/** What is declared inside a setting's value, at any depth. */
export function partsOf(spec: Spec): ListedPart[] {
  return partsIn(spec.key, spec.describe(undefined), spec);
}

/** The same, as lines that are safe inside a line comment. */
export function partLines(spec: Spec): string[] {
  return partsOf(spec).map(({ path, text }) => `  ${oneLine(path)}: ${text}`);
}

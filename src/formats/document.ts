import { equal, type JsonObject } from '../core/json.js';
import { isFault, type Format, type Member, type Parser } from './format.js';
import { Plan } from './plan.js';
import { applySplices, lineBreakOf } from './text.js';

export interface Document {
  readonly text: string;
  readonly root: Member;
}

export interface Revision {
  readonly document: Document;
  /** The text could not be edited in place, so it was written anew from its data, without its comments. */
  readonly rewritten: boolean;
}

export function parseDocument(parser: Parser, text: string): Document {
  // Not every parser takes a lone CR for a line break. The offsets stay the same.
  return { text, root: parser.parse(text.replace(/\r(?!\n)/g, '\n')) };
}

export function dataOf({ root }: Document): JsonObject {
  return root.value as JsonObject;
}

/** Carries out a plan, and returns the result only if it parses to exactly the data that the plan intends. */
function tryPlan(format: Format, { text, root }: Document, plan: Plan): Document | undefined {
  const padding = /[\r\n]$/.test(text.slice(-1)) ? '' : lineBreakOf(text);
  const padded = text + padding;
  let edited = applySplices(padded, format.splices(padded, root, plan));
  if (padding && edited.endsWith(padding)) edited = edited.slice(0, -padding.length);
  const reparsed = format.reparse?.(edited, root, plan);
  if (reparsed) return { text: edited, root: reparsed };
  const result = tryParse(format, edited.trim() ? edited : format.blank);
  return result && equal(result.root.value, plan.valueAfter(root)) ? result : undefined;
}

/** Edits a document as little as its format allows. `planFor` may be asked again, for another text of the same data. */
export function revise(format: Format, document: Document, planFor: (document: Document) => Plan): Revision {
  const plan = planFor(document);
  let result = plan.isEmpty ? document : tryPlan(format, document, plan);
  if (!result && format.untangle) {
    const untangled = tryParse(format, format.untangle(document.text));
    if (untangled && equal(dataOf(untangled), dataOf(document)))
      result = tryPlan(format, untangled, planFor(untangled));
  }
  if (result) return { document: result, rewritten: false };

  const blank = parseDocument(format, format.blank);
  const everything = new Plan();
  everything.assignEach(blank.root, plan.valueAfter(document.root) as JsonObject);
  result = tryPlan(format, blank, everything);
  if (!result) throw new Error(`the data cannot be written as ${format.name.toUpperCase()}`);
  return { document: result, rewritten: true };
}

function tryParse(format: Format, text: string): Document | undefined {
  try {
    return parseDocument(format, text);
  } catch (error) {
    if (isFault(error) && error.fault === 'syntax') return undefined;
    throw error;
  }
}

import { equal, type JsonObject } from '../base/json.js';
import { isFault, type Format, type Parser, type Splice } from './format.js';
import { digitsRestored, hasLongNumber, mayRound } from './long-numbers.js';
import type { Member } from './member.js';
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

/** Whether it has no entry at all, not even a `$version`. */
export function isBlank(document: Document): boolean {
  return !Object.keys(dataOf(document)).length;
}

/** Carries out a plan, and returns the result only if it parses to exactly the data that the plan intends. */
function tryPlan(format: Format, document: Document, plan: Plan): Document | undefined {
  const { text, root } = document;
  const padding = /[\r\n]$/.test(text.slice(-1)) ? '' : lineBreakOf(text);
  const padded = text + padding;
  const splices = format.splices(padded, root, plan);
  let edited = applySplices(padded, splices);
  if (padding && edited.endsWith(padding)) edited = edited.slice(0, -padding.length);
  const result = tryParse(format, edited.trim() ? edited : format.blank);
  if (!result || !equal(result.root.value, plan.valueAfter(root))) return undefined;
  return mayRound(text, splices) ? withDigits(format, document, result) : result;
}

function withDigits(format: Format, before: Document, after: Document): Document {
  return withSameData(format, after, hasLongNumber(before.text) ? digitsRestored(before, after) : []);
}

/** Makes splices that only respell values, unless they turn out to change one. */
export function withSameData(format: Format, document: Document, splices: Splice[]): Document {
  const result = splices.length ? tryParse(format, applySplices(document.text, splices)) : undefined;
  return result && equal(dataOf(result), dataOf(document)) ? result : document;
}

/** Each trial parses the whole text, so with more lists than this they are all replaced. */
const MAX_LIST_TRIALS = 16;

/** Carries out a plan that has failed, with the lists whose items cannot be edited replaced whole. */
function tryWholeLists(format: Format, document: Document, plan: Plan): Document | undefined {
  const lists = plan.listsIn(document.root);
  const failsAlone = (list: Member): boolean => {
    const alone = new Plan();
    alone.assign(list, plan.valueAfter(list));
    return !tryPlan(format, document, alone);
  };
  const tryReplacing = (chosen: readonly Member[]): Document | undefined => {
    for (const list of chosen) plan.replacements.set(list, plan.valueAfter(list));
    return chosen.length ? tryPlan(format, document, plan) : undefined;
  };
  const suspects = lists.length > 1 && lists.length <= MAX_LIST_TRIALS ? lists.filter(failsAlone) : [];
  return tryReplacing(suspects) ?? tryReplacing(lists);
}

function untangled(format: Format, document: Document, plan: Plan): Document | undefined {
  const text = format.untangle?.(document.text, document.root, plan) ?? document.text;
  const result = text === document.text ? undefined : tryParse(format, text);
  return result && equal(dataOf(result), dataOf(document)) ? withDigits(format, document, result) : undefined;
}

/** Edits a document as little as its format allows. `planFor` may be asked again, for another text of the same data. */
export function revise(format: Format, document: Document, planFor: (document: Document) => Plan): Revision {
  const plan = planFor(document);
  let result = plan.isEmpty ? document : tryPlan(format, document, plan);
  const plain = result ? undefined : untangled(format, document, plan);
  result ??= plain && tryPlan(format, plain, planFor(plain));
  result ??= tryWholeLists(format, document, plan);
  result ??= plain && tryWholeLists(format, plain, planFor(plain));
  if (result) return { document: result, rewritten: false };

  const blank = parseDocument(format, format.blank);
  const everything = new Plan();
  everything.assignEach(blank.root, plan.valueAfter(document.root) as JsonObject);
  result = tryPlan(format, blank, everything);
  if (!result) throw new Error(`the data cannot be written as ${format.name.toUpperCase()}`);
  return { document: withDigits(format, document, result), rewritten: true };
}

function tryParse(format: Format, text: string): Document | undefined {
  try {
    return parseDocument(format, text);
  } catch (error) {
    if (isFault(error) && error.fault === 'syntax') return undefined;
    throw error;
  }
}

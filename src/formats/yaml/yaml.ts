import { equal } from '../../base/json.js';
import { isFault, type Format, type Splice } from '../format.js';
import type { Plan } from '../plan.js';
import { applySplices, insertion, lineBreakOf } from '../text.js';
import { untangle } from './yaml-aliases.js';
import { headerOf, KEEPS_BLANK_LINES, lastLeafOf } from './yaml-blocks.js';
import { editYaml } from './yaml-edit.js';
import { keepCommentedGroups } from './yaml-groups.js';
import { readYaml, type YamlRoot } from './yaml-read.js';
import { inline, Writer } from './yaml-write.js';

function tryRead(text: string): YamlRoot | undefined {
  try {
    return readYaml(text.replace(/\r(?!\n)/g, '\n'));
  } catch (error) {
    if (isFault(error)) return undefined;
    throw error;
  }
}

/** Whether the last line break of a text is part of a block's value. */
function needsLastBreak(text: string, root: YamlRoot): boolean {
  const last = lastLeafOf(root);
  return /^[|>][^-#]*(#|$)/.test(headerOf(text, last)) && !text.slice(last.end).trim();
}

function splicesFor(text: string, root: YamlRoot, plan: Plan): Splice[] {
  keepCommentedGroups(text, root, plan);
  const writer = new Writer(text, root, true);
  const splices = editYaml(text, root, plan, writer);
  // The caller takes off again a last line break that it added.
  const isPadded = text.length > root.textLength;
  if (!writer.hasWrittenBlock && !(isPadded && KEEPS_BLANK_LINES.test(text))) return splices;
  // A block has no closing sign, so it may take in a comment or a blank line after it. Quotes never do.
  const edited = applySplices(text, splices);
  const result = tryRead(edited);
  if (!result || !equal(result.value, plan.valueAfter(root)))
    return editYaml(text, root, plan, new Writer(text, root, false));
  return isPadded && needsLastBreak(edited, result) ? [...splices, insertion(text.length, lineBreakOf(text))] : splices;
}

export const yaml: Format = {
  name: 'yaml',
  blank: '# Only settings that were changed are listed here.\n',
  commentSign: /(^|\s)#/,
  parse: readYaml,
  line: (key, value) => `${inline(key)}: ${inline(value)}`,
  splices: (text, root, plan) => splicesFor(text, root as YamlRoot, plan),
  untangle: (text, root, plan) => untangle(text, root as YamlRoot, plan),
};

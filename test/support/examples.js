import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/run.mjs';

/** The code blocks of a Markdown page. One whose first line is a comment naming a file has that `name`. */
export function examplesIn(page) {
  const blocks = readFileSync(join(root, page), 'utf8').matchAll(/^```(\w+)\n([^]*?)^```$/gm);
  return Array.from(blocks, ([, language, code]) => ({
    language,
    code,
    name: /^(?:\/\/|<!--) ([\w-]+\.\w+)\b/.exec(code)?.[1],
  }));
}

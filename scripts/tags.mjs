// A test whose name holds a tag, such as @windows, is one of the few that `.ci/run` repeats on that runtime.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './run.mjs';

/** The files in `folder` that have such tests, by their paths from the root. Loading the others would cost seconds. */
export function filesTagged(tag, folder = 'test') {
  const paths = readdirSync(join(root, folder)).flatMap((name) => (name.endsWith('.js') ? `${folder}/${name}` : []));
  const tagged = paths.filter((path) => readFileSync(join(root, path), 'utf8').includes(tag));
  if (!tagged.length) throw new Error(`No test in ${folder}/ is tagged ${tag}`);
  return tagged;
}

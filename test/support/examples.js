import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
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

/** By what it imports or uses. */
function placeOf(code) {
  if (/'(electron|prefdict\/main)'/.test(code)) return 'main';
  if (code.includes("'prefdict/preload'")) return 'preload';
  if (code.includes("'prefdict/renderer'")) return 'page';
  return code.includes('process.parentPort') ? 'utility' : 'node';
}

/** The TypeScript examples in docs/, each with the kind of process that it is for. */
export function manualExamples() {
  const pages = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
  return pages.flatMap((page) =>
    examplesIn(`docs/${page}`)
      .filter(({ language }) => /^tsx?$/.test(language))
      .map(({ code }, index) => ({
        code,
        id: `${basename(page, '.md')}-${index + 1}`,
        title: `example ${index + 1} of ${page}`,
        place: placeOf(code),
      })),
  );
}

/** Builds an example, which may import the README's settings.ts. Returns `outfile`. */
export function buildExample({ code }, outfile, options) {
  const resolveDir = join(root, 'out', 'examples', `for-${basename(outfile)}`);
  for (const folder of [resolveDir, dirname(outfile)]) mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(resolveDir, 'settings.ts'),
    examplesIn('README.md').find(({ name }) => name === 'settings.ts').code,
  );
  const stdin = { contents: code, loader: 'tsx', resolveDir };
  buildSync({
    stdin,
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    jsx: 'automatic',
    ...options,
  });
  return outfile;
}

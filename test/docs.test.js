import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';
import { compile } from './support/compile.js';
import { examplesIn } from './support/examples.js';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const textOf = (page) => readFileSync(join(root, page), 'utf8');

it("type-checks every example. Those in docs/ may import the README's settings.ts", () => {
  const examples = pages.flatMap(examplesIn).filter(({ language }) => language === 'ts');
  const files = examples.map(({ name, code }, index) => [
    `test/${name ?? `example-${index}.ts`}`,
    `${code}\nexport {};`,
  ]);
  expect(files.length).toBeGreaterThan(15);
  expect(compile(Object.fromEntries(files)).errors).toEqual([]);
});

it.each(pages)('%s links only to files and headings that exist', (page) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .trim()
      .replaceAll(' ', '-');
  const broken = Array.from(textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return (
        !existsSync(join(root, target)) ||
        (anchor &&
          !textOf(target)
            .match(/^#+ .*/gm)
            .map(slug)
            .includes(anchor))
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

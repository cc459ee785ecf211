import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';
import { tarball } from '../scripts/tarball.mjs';
import { compile } from './support/compile.js';
import { examplesIn } from './support/examples.js';

const pages = [
  'README.md',
  'CHANGELOG.md',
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

const packed = execFileSync('tar', ['-tzf', basename(tarball)], { cwd: dirname(tarball), encoding: 'utf8' }).split(
  /\r?\n/,
);

it.each(pages)('%s links only to files and headings that the installed package has', (page) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .trim()
      .replaceAll(' ', '-');
  const broken = Array.from(textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).filter(
    ([, file, anchor]) => {
      const target = file ? posix.join(posix.dirname(page), file) : page;
      return (
        !packed.includes(`package/${target}`) ||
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

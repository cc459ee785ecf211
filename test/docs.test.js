import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';
import { tarball } from '../scripts/tarball.mjs';
import { compile } from './support/compile.js';
import { buildExample, examplesIn, manualExamples } from './support/examples.js';
import { temporaryFolder } from './support/index.js';

const pages = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const textOf = (page) => readFileSync(join(root, page), 'utf8');

it("type-checks every example. Those in docs/ may import the README's settings.ts", () => {
  const examples = pages.flatMap(examplesIn).filter(({ language }) => /^tsx?$/.test(language));
  const files = examples.map(({ name, code, language }, index) => [
    `test/${name ?? `example-${index}.${language}`}`,
    `${code}\nexport {};`,
  ]);
  expect(files.length).toBeGreaterThan(15);
  expect(compile(Object.fromEntries(files)).errors).toEqual([]);
});

// e2e/manual.spec.js runs those that need Electron.
it.each(manualExamples().filter(({ place }) => place === 'node'))('runs $title', (example) => {
  const folder = temporaryFolder();
  const options = { cwd: folder, env: { ...process.env, PREFDICT_HOME: folder }, encoding: 'utf8', timeout: 60_000 };
  const script = buildExample(example, join(root, 'out', 'examples', `${example.id}.mjs`), { packages: 'external' });
  expect(spawnSync(process.execPath, [script], options)).toMatchObject({ status: 0, stderr: '' });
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

it.each(pages.filter((page) => page !== 'docs/contributing.md'))('%s names no file of the repository', (page) => {
  expect(textOf(page).match(/\b(test|e2e|scripts|bench|src|renderer-demo)\/[\w./-]*/g)).toBe(null);
});

import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const MEMORY = ['base', 'schema', 'store', 'sources/matching'];
const FILES = [...MEMORY, 'formats', 'fs', 'tools/reference', 'file'];

/** Imports point one way: each folder of src/, and the others that it may import. The files at the top are entry points. */
const MAY_IMPORT = {
  base: [],
  schema: ['base'],
  'store/changes': ['base', 'schema'],
  // A dict imports data as a layer would give it.
  'store/api': MEMORY,
  store: ['base', 'schema'],
  'sources/matching': MEMORY,
  formats: MEMORY,
  fs: ['base', 'formats'],
  'tools/reference': [...MEMORY, 'formats'],
  file: FILES,
  sources: FILES,
  managed: [...FILES, 'sources'],
  sync: FILES,
  'tools/cli': [...FILES, 'sources', 'managed'],
  bridge: ['base', 'schema', 'store'],
  testing: ['base', 'store', 'bridge'],
  bindings: ['base', 'schema', 'store'],
  ui: ['base', 'schema', 'store'],
  electron: [...FILES, 'bridge'],
  window: [...FILES, 'bridge', 'electron', 'ui'],
};
const MAY_USE_NODE = ['fs', 'file', 'sources', 'managed', 'sync', 'tools/cli', 'electron', 'window'];
const MAY_USE_ELECTRON = ['electron', 'window'];
const MAY_USE_DOM = ['ui', 'electron', 'window'];

const src = fileURLToPath(new URL('src', import.meta.url));
const folderOf = (path) =>
  Object.keys(MAY_IMPORT).find((folder) => relative(src, path).replaceAll(sep, '/').startsWith(`${folder}/`));

function whyNot(importer, name) {
  const from = folderOf(importer);
  if (!from) return undefined;
  if (name.startsWith('node:')) return MAY_USE_NODE.includes(from) ? undefined : `${from}/ must run without Node.`;
  if (name === 'electron') return MAY_USE_ELECTRON.includes(from) ? undefined : `${from}/ may not import Electron.`;
  const to = name.startsWith('.') ? folderOf(resolve(dirname(importer), name)) : from;
  const allowed = MAY_IMPORT[from];
  const isAllowed =
    to === from || [from, ...allowed].some((each) => to === each || to === `${each}/changes` || to === `${each}/api`);
  return isAllowed ? undefined : `${from}/ may import only: ${allowed.join(', ') || 'itself'}.`;
}

/** `no-restricted-imports` sees only the text of a relative path, and not the folder that it leads to. */
const oneWay = {
  create: (context) => ({
    'ImportDeclaration, ExportNamedDeclaration[source], ExportAllDeclaration'({ source }) {
      const message = whyNot(context.filename, source.value);
      if (message) context.report({ node: source, message });
    },
  }),
};

function bannedGlobals(folder) {
  const banned = [
    ...(MAY_USE_NODE.includes(folder) ? [] : ['process', 'require', ...(folder === 'formats' ? [] : ['Buffer'])]),
    ...(MAY_USE_DOM.includes(folder) ? [] : ['window', 'document']),
    { name: 'structuredClone', message: 'jsdom has none. Use looseCopy.' },
    { name: 'TextDecoder', message: "Jest's jsdom has none." },
  ];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-globals': ['error', ...banned] } };
}

export default defineConfig(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { rules: { 'no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  { files: ['**/*.{ts,tsx}'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.ts', 'renderer-demo/**/*.{ts,tsx}'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      'no-restricted-properties': ['error', { property: 'unref', message: 'jsdom has none. Use setIdleTimeout.' }],
    },
  },
  // On this file's path types, that rule alone takes 40 s.
  { files: ['src/bindings/svelte.ts'], rules: { '@typescript-eslint/no-unnecessary-type-assertion': 'off' } },
  { files: ['src/**'], plugins: { src: { rules: { 'one-way': oneWay } } }, rules: { 'src/one-way': 'error' } },
  // An inner folder comes before the one that holds it, and a later entry wins.
  Object.keys(MAY_IMPORT).toReversed().map(bannedGlobals),
  {
    files: ['src/ui/locales/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '^\\.\\./', allowTypeImports: true, message: 'locales/ may import only types from ui/.' },
            { regex: '^[^.]', message: 'locales/ must load anywhere, so it imports no package.' },
          ],
        },
      ],
    },
  },
  { files: ['test/runners/**'], languageOptions: { globals: globals.jest } },
  {
    files: ['renderer-demo/**', 'test/**', 'e2e/**', 'bench/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: '/src/', message: 'Use the public entry points.' }] }],
    },
  },
);

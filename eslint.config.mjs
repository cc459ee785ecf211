import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Imports point toward core/: each folder of src/, and the others that it may import. */
const MAY_IMPORT = {
  core: [],
  formats: ['core'],
  reference: ['core', 'formats'],
  bridge: ['core'],
  testing: ['core', 'bridge'],
  bindings: ['core'],
  ui: ['core'],
  locales: ['ui'],
  disk: ['core', 'formats', 'reference'],
  layers: ['core', 'formats', 'disk'],
  etcd: ['core', 'formats', 'disk', 'layers'],
  electron: ['core', 'disk', 'bridge', 'ui'],
  cli: ['core', 'formats', 'disk', 'layers', 'etcd', 'reference'],
};
const MAY_USE_NODE = ['disk', 'layers', 'etcd', 'electron', 'cli'];
const MAY_USE_DOM = ['ui', 'electron'];

/** The rooms of core/. Each may import those before it, and the files at the top of core/, which import no room. */
const ROOMS = ['declaring', 'values', 'outside', 'api'];

function boundaries([folder, allowed], files = `src/${folder}/**`, morePatterns = []) {
  const others = Object.keys(MAY_IMPORT).filter((other) => other !== folder && !allowed.includes(other));
  const usesNode = MAY_USE_NODE.includes(folder);
  const patterns = [
    ...morePatterns,
    {
      regex: `\\.\\./(${others.join('|')})/`,
      message: `${folder}/ may import only: ${allowed.join(', ') || 'itself'}.`,
    },
    ...(usesNode ? [] : [{ regex: '^node:', message: `${folder}/ must run without Node.` }]),
    ...(folder === 'electron' ? [] : [{ regex: '^electron$', message: 'Only electron/ may import Electron.' }]),
  ];
  const banned = [
    ...(usesNode ? [] : ['process', 'require', ...(folder === 'formats' ? [] : ['Buffer'])]),
    ...(MAY_USE_DOM.includes(folder) ? [] : ['window', 'document']),
    { name: 'structuredClone', message: 'jsdom has none. Use looseCopy.' },
    { name: 'TextDecoder', message: "Jest's jsdom has none." },
  ];
  return {
    files: [files],
    rules: { 'no-restricted-imports': ['error', { patterns }], 'no-restricted-globals': ['error', ...banned] },
  };
}

function roomBoundaries(files, closed) {
  const message = `In core/, imports point this way: ${ROOMS.toReversed().join(', ')}, then the files at the top.`;
  return boundaries(['core', []], `src/core/${files}`, [{ regex: `/(${closed.join('|')})/`, message }]);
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
  Object.entries(MAY_IMPORT).map((entry) => boundaries(entry)),
  boundaries(['locales', MAY_IMPORT.locales], undefined, [
    { regex: '\\.\\./ui/', allowTypeImports: true, message: 'locales/ may import only types from ui/.' },
    { regex: '^[^.]', message: 'locales/ must load anywhere, so it imports no package.' },
  ]),
  roomBoundaries('!(index).ts', ROOMS),
  ROOMS.slice(0, -1).map((room, index) => roomBoundaries(`${room}/**`, ROOMS.slice(index + 1))),
  { files: ['test/runners/**'], languageOptions: { globals: globals.jest } },
  {
    files: ['renderer-demo/**', 'test/**', 'e2e/**', 'bench/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: '/src/', message: 'Use the public entry points.' }] }],
    },
  },
);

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
  bindings: ['core'],
  ui: ['core'],
  disk: ['core', 'formats', 'reference'],
  layers: ['core', 'formats', 'disk'],
  electron: ['core', 'disk', 'bridge', 'ui'],
  cli: ['core', 'formats', 'disk', 'layers', 'reference'],
};
const MAY_USE_NODE = ['disk', 'layers', 'electron', 'cli'];
const MAY_USE_DOM = ['ui', 'electron'];

function boundaries([folder, allowed]) {
  const others = Object.keys(MAY_IMPORT).filter((other) => other !== folder && !allowed.includes(other));
  const usesNode = MAY_USE_NODE.includes(folder);
  const patterns = [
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
  ];
  return {
    files: [`src/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }], 'no-restricted-globals': ['error', ...banned] },
  };
}

export default defineConfig(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ['**/*.{ts,tsx}'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.ts', 'renderer-demo/**/*.{ts,tsx}'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  Object.entries(MAY_IMPORT).map(boundaries),
  {
    files: ['renderer-demo/**', 'test/**', 'e2e/**', 'bench/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: '/src/', message: 'Use the public entry points.' }] }],
    },
  },
);

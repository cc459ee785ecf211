// Small changes to the libraries that the build inlines. One that no longer applies stops the build.
import { join } from 'node:path';
import { root } from './run.mjs';

const shims = JSON.stringify(join(root, 'src', 'disk', 'atomic-write-shims.ts'));

const PATCHES = [
  // It passes each character of a string as an argument, and a long string overflows the stack.
  [
    'toml-eslint-parser/lib/index.mjs',
    'String.fromCodePoint(...out)',
    'out.map((c) => String.fromCodePoint(c)).join("")',
  ],
  // The shims say why.
  ['write-file-atomic/lib/index.js', "require('signal-exit')", `require(${shims})`],
  ['write-file-atomic/lib/index.js', "require('util')", `require(${shims})`],
  // In CommonJS this import would copy every property of `process` at start-up.
  ['env-paths/index.js', "import process from 'node:process';", ''],
];

export const patchLibraries = {
  name: 'patch-libraries',
  transform: {
    filter: { id: /node_modules/ },
    handler(code, id) {
      const patches = PATCHES.filter(([file]) => id.replaceAll('\\', '/').endsWith(`/${file}`));
      for (const [file, from, to] of patches) {
        if (!code.includes(from)) throw new Error(`${file} no longer holds ${from}`);
        code = code.replaceAll(from, () => to);
      }
      return patches.length ? code : null;
    },
  },
};

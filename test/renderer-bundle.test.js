// What a page pays for. `npm run bench -- bundles` prints the sizes.
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';

/** What an entry's bundle holds that no page needs. For a browser, one that imports Node's modules fails to build. */
function unwantedIn(entry, platform = 'browser') {
  const stdin = { contents: `export * from '${entry}'`, resolveDir: root };
  const options = { bundle: true, format: 'esm', write: false, metafile: true, logLevel: 'silent', tsconfigRaw: {} };
  const { metafile, outputFiles } = buildSync({ stdin, platform, external: ['electron', 'react', 'vue'], ...options });
  const libraries = Object.keys(metafile.inputs).filter((path) => /node_modules|on-demand/.test(path));
  // The JSON parser is inlined, so it is known by one of its errors.
  return outputFiles[0].text.includes('CommaExpected') ? [...libraries, 'jsonc-parser'] : libraries;
}

it.each(['renderer', 'preload', 'ui', 'locales', 'react', 'vue', 'svelte'])(
  'a bundle of prefdict/%s holds no Node code, parser or schema library',
  (entry) => expect(unwantedIn(`prefdict/${entry}`)).toEqual([]),
);

it('would find them, as it does in main', () => {
  expect(() => unwantedIn('prefdict/main')).toThrow('node:');
  const found = unwantedIn('prefdict/main', 'node').join();
  for (const name of ['yaml', 'toml', 'jsonc-parser', '@cfworker/json-schema']) expect(found).toContain(name);
});

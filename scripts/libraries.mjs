// Which libraries the build copies into dist/. Any other must be in `dependencies`, where `npm audit` sees it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Each with the reason why it cannot be a dependency. */
const INLINED = {
  'env-paths': 'It is an ES module only, which `require` cannot load on Electron 25 or in Jest.',
  'is-safe-filename': 'env-paths imports it.',
  'toml-eslint-parser': 'It is an ES module only.',
  'eslint-visitor-keys': 'toml-eslint-parser imports it.',
  'fractional-indexing': 'It is an ES module only.',
  plist: 'It is an ES module only.',
  lit: 'It is an ES module only, and the settings window needs it inside its one script.',
  'lit-html': 'lit imports it.',
  'lit-element': 'lit imports it.',
  '@lit/reactive-element': 'lit imports it.',
  'jsonc-parser': 'Its main file is UMD, which breaks once esbuild has bundled it.',
  'write-file-atomic':
    "Its signal-exit would remove Electron's signal handlers, and only a bundler can leave that out.",
};

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** The licence of every package that one of these modules came from. It throws if one should not be inlined. */
export function noticesFor(moduleIds) {
  const folders = [...moduleIds].flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version } = manifestIn(folder);
    if (!INLINED[name]) throw new Error(`${name} would be inlined in dist/. Make it a dependency, or say why not`);
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    if (!file) throw new Error(`${name} is inlined in dist/, and has no licence file to ship with it`);
    return `== ${name} ${version} ==\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
  });
  return ['prefdict includes code from these packages.\n', ...notices].join('\n');
}

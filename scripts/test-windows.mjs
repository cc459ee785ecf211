// Runs the tests that touch files on Windows Node. `npm run test:windows -- [name…] [-t pattern]` runs some of them.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildIfStale, installPackages, root } from './run.mjs';
import { runFile } from './windows-file.mjs';
import { provideWindowsNode } from './windows-node.mjs';

/** Each is test/<name>.test.js. */
const FILES = [
  'overlays',
  'adopt',
  'backups',
  'cli',
  'collection-files',
  'config-dict',
  'convergence',
  'damage',
  'disks',
  'faults',
  'file-layers',
  'file-state',
  'history',
  'limits',
  'lock',
  'migrations',
  'paths',
  'plain-secrets',
  'policy',
  'policy-registry',
  'saved-files',
  'secrets',
  'sync',
  'watching',
  'windows',
];

const pathOf = (name) => join(root, 'test', `${name}.test.js`);
const indent = (text) => text.trimEnd().replace(/^/gm, '    ');
const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`;

function summary(results) {
  const count = (state) => results.filter((result) => result.state === state).length;
  return `${count('pass')} passed, ${count('fail')} failed, ${count('skip')} skipped`;
}

const { values, positionals } = parseArgs({
  options: { testNamePattern: { type: 'string', short: 't' }, 'no-build': { type: 'boolean' } },
  allowPositionals: true,
});
const names = positionals.length ? positionals.map((name) => basename(name, '.test.js')) : FILES;
const missing = names.find((name) => !existsSync(pathOf(name)));
if (missing) {
  console.error(`There is no test/${missing}.test.js.`);
  process.exit(2);
}

if (!values['no-build']) {
  installPackages();
  buildIfStale();
}
const { default: vitestConfig } = await import('../vitest.config.mjs');
const node = provideWindowsNode();
console.log(`Using ${node.about}.`);

const results = [];
const started = Date.now();
for (const file of names) {
  console.log(`\n== ${file} ==`);
  const [first, fileStarted] = [results.length, Date.now()];
  const output = await runFile(node, pathOf(file), {
    pattern: values.testNamePattern,
    timeout: vitestConfig({ mode: 'test' }).test.testTimeout,
    onResult({ state, name, ms, errors }) {
      results.push({ state, file, name });
      if (state === 'fail') console.log(`FAIL ${name}\n${indent(errors.join('\n'))}`);
      else if (ms > 5000) console.log(`slow ${name}: ${seconds(ms)}`);
    },
  });
  if (output.trim()) console.log(`It printed:\n${indent(output)}`);
  console.log(`${summary(results.slice(first))} in ${seconds(Date.now() - fileStarted)}`);
}

const failed = results.filter(({ state }) => state === 'fail');
const noneRan = results.every(({ state }) => state === 'skip');
console.log();
for (const { file, name } of failed) console.log(`FAIL ${file} > ${name}`);
if (noneRan) console.log('FAIL No test ran.');
console.log(`Windows: ${summary(results)} in ${seconds(Date.now() - started)}`);
process.exit(failed.length || noneRan ? 1 : 0);

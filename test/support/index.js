import { spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { parse } from 'jsonc-parser';
import { ConfigDict, setting } from 'prefdict';
import { afterAll, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { root } from '../../scripts/run.mjs';

export const defaults = {
  theme: setting('system', { choices: ['system', 'light', 'dark'], doc: 'Colour scheme.' }),
  name: 'anonymous',
  editor: {
    fontSize: setting(14, { range: [8, 72], integer: true, unit: 'px', doc: 'Size of the text.' }),
    wordWrap: true,
  },
  tags: ['a'],
  shortcuts: setting({}, { schema: z.record(z.string(), z.string()) }),
};

// A layer in `above` keeps a cache, which must not land in the developer's own home folder.
const home = (process.env.PREFDICT_HOME = mkdtempSync(join(tmpdir(), 'prefdict-home-')));
afterAll(() => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
/** The limit only catches a hang. It outlasts the 10 s for which an abandoned lock is waited for. */
export const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 10 });

const scales = (globalThis[Symbol.for('prefdict.delayScales')] ??= {});

/**
 * Multiplies delays of src/fs/delays.ts until the test ends, also in the scripts that it starts. Shorten one
 * that the test only waits out. Stretch one that must not pass, however slow the machine is.
 */
export function scaleDelays(factors) {
  Object.assign(scales, factors);
  onTestFinished(() => Object.keys(factors).forEach((name) => delete scales[name]));
}

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'prefdict-')));
  // On Windows, a child that was just killed may hold its files a moment longer.
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** For a folder that a store watches. Windows refuses while the store is reading, and that read needs the event loop to end. */
export const removeFolder = (folder) => rm(folder, { recursive: true, maxRetries: 10 });

/** A path in a new folder, with a file there if `content` is given. */
export function temporaryFile(content, name = 'settings.json') {
  const path = join(temporaryFolder(), name);
  if (content !== undefined) writeFileSync(path, content);
  return path;
}

let opened = 0;

/** Opens a store that closes when the test ends, and keeps its problems from becoming warnings. */
export function open(path, options) {
  const config = new ConfigDict(`test${++opened}`, { defaults, path, ...options });
  config.onProblem(() => {});
  onTestFinished(() => config.close().catch(() => {}));
  return config;
}

export const textOf = (path) => readFileSync(path, 'utf8');

/** The settings in a JSON file, without its link to the schema. */
export function savedIn(path) {
  const data = parse(textOf(path));
  delete data.$schema;
  return data;
}

export function eventsOf(store) {
  const events = [];
  store.subscribe((event) => events.push(event));
  return events;
}

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

/** Runs a script in a real process, with the root entry's exports and `fs` in scope. */
export function startScript(script, { env, prefix = [] } = {}) {
  const scaling = `globalThis[Symbol.for('prefdict.delayScales')] = ${JSON.stringify(scales)};`;
  const source = `${scaling} const fs = require('node:fs'); const { ConfigDict, setting } = require('prefdict'); (async () => { ${script} })()`;
  const [command, ...args] = [...prefix, process.execPath, '-e', source];
  const child = spawn(command, args, { cwd: root, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (data) => (output[stream] += data));
  onTestFinished(() => child.kill('SIGKILL'));
  const ended = new Promise((resolve) => child.on('close', (code) => resolve({ ...output, code })));
  return { child, output, ended };
}

export const runScript = (script, options) => startScript(script, options).ended;

/** Source text that opens a small store at `path`, as `config`. */
export const opening = (path, options = '') =>
  `const config = new ConfigDict('child', { path: ${JSON.stringify(path)}, defaults: { n: 0, text: '' }, ${options} });`;

export const kindsOf = ({ problems }) => problems.map(({ kind }) => kind);

/** The texts of the files beside `path` whose names match, in name order. */
export function textsBeside(path, pattern = /./) {
  const names = readdirSync(dirname(path)).filter((name) => pattern.test(name));
  return names.sort().map((name) => textOf(join(dirname(path), name)));
}

/** The names in a file's folder, but for the versions in its history. */
export const namesBeside = (path) => readdirSync(dirname(path)).filter((name) => !name.includes('.before-'));

export const copiesOf = (path) => textsBeside(path, /\.broken-/);

/** Runs a store to its end, which leaves the file and a backup of it. */
export async function savedBefore(path, values, options) {
  const config = open(path, { watch: false, ...options });
  config.update(values);
  await config.close();
  return path;
}

/** Sets environment variables until the test ends. */
export function stubEnv(values) {
  for (const [name, value] of Object.entries(values)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

/** Defaults in nested groups, with a setting that takes any value for each of these keys. */
export function nestedNulls(keys) {
  const root = {};
  for (const key of keys) {
    const names = key.split('.');
    names.slice(0, -1).reduce((group, name) => (group[name] ??= {}), root)[names.at(-1)] = setting(null);
  }
  return root;
}

/** Its ciphertext holds nothing that a search for the plain text would find. */
export const hexCipher = {
  encrypt: (plain) => Buffer.from(plain).toString('hex'),
  decrypt: (sealed) => Buffer.from(sealed, 'hex').toString(),
};

export const runs = (numRuns) => ({
  seed: Number(process.env.SEED ?? 20261221),
  numRuns: numRuns * Number(process.env.RUNS ?? 1),
});

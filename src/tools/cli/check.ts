import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { ENGINE } from '../../store/api/checked-dict.js';
import { Engine } from '../../store/engine.js';
import { messageOf, reasonIn } from '../../base/errors.js';
import { MountedLayer, readingLayer, sourceOfLayer, type Layer } from '../../sources/matching/layer.js';
import { isCircumstance, problemAt, type Problem } from '../../store/problems.js';
import { takeEntries } from '../../sources/matching/intake.js';
import { MatchedEntries } from '../../sources/matching/matched-entries.js';
import type { Slot } from '../../store/slot.js';
import { originalOf } from '../../file/state/companions.js';
import { FILE } from '../../file/config-dict.js';
import { readContent } from '../../file/state/content.js';
import { migrate, newerVersionIn } from '../../file/migrating/migrations.js';
import { plainTextOf } from '../../file/secrets.js';
import { isSameFile } from '../../fs/links.js';
import { runNow } from '../../fs/io-task.js';
import { takePlainSecrets } from '../../file/state/user-entries.js';
import { readEntries } from '../../formats/entries.js';
import type { FormatName } from '../../formats/format.js';
import { formatNamed } from '../../formats/index.js';
import type { FileOptions } from '../../sources/file-reading.js';
import { fileLayer } from '../../sources/files.js';
import type { App } from './app.js';
import { UsageError, type Options } from './arguments.js';

export interface Finding extends Problem {
  readonly severity: 'error' | 'warning';
}

const FORMATS = ['json', 'yaml', 'toml', 'ini', 'env', 'properties'] as const;

/** Whether this is the user's file, which may have any name, or one of its backups. */
function isUsersFile(app: App, path: string): boolean {
  if (app.name === undefined) return false;
  const users = app.open(false).path;
  return [...new Set([path, originalOf(path)])].some((each) => isSameFile(each, users));
}

function formatFrom(given: string | undefined): FileOptions['format'] {
  const format = FORMATS.find((name) => name === given);
  if (given !== undefined && !format) throw new UsageError(`--format must be one of ${FORMATS.join(', ')}`);
  return format;
}

/** The app reports only the unknown keys that look like slips. */
export function withEveryUnknownKey(reading: MatchedEntries): MatchedEntries {
  for (const unknown of reading.unknownKeyProblems(true)) reading.problems.push(unknown);
  reading.unknown.length = 0;
  return reading;
}

function readUsersFile(engine: Engine, app: App, path: string, given: FileOptions['format']): Slot[] {
  const { spec } = app.open(false)[FILE];
  const format = given ? formatNamed(given as FormatName) : spec.format;
  const { document, problem } = runNow(readContent(path, format));
  const reading = new MatchedEntries(engine.catalog);
  if (problem) reading.problems.push(problem);
  let migrated = document;
  try {
    migrated &&= migrate(format, migrated, spec.catalog);
  } catch (error) {
    reading.problems.push(problemAt({ label: path, path }, 'migration', messageOf(error), { code: 'migration' }));
  }
  if (migrated)
    readEntries(reading, migrated, path).problems.push(
      ...newerVersionIn(migrated, spec.catalog, { label: path, path }),
    );
  for (const entry of app.options.cipher && !app.options.readonly ? takePlainSecrets(reading) : []) {
    try {
      plainTextOf(entry, engine);
    } catch (error) {
      reading.problems.push(
        problemAt(entry.place(), 'invalid-value', messageOf(error), reasonIn(error), entry.slot.spec.key),
      );
    }
  }
  return takeEntries(engine, engine.user, withEveryUnknownKey(reading), ({ spec }) => spec.rules.transient === true);
}

/** The layer as it is written now, with no last good values. */
function checked(layer: Layer): Layer {
  return readingLayer(layer.name, () => (reading) => {
    const { entries, problems } = withEveryUnknownKey(sourceOfLayer(layer, reading.catalog).read(reading.catalog));
    Object.assign(reading, { entries, problems });
  });
}

/** Reads a file as the app does: among the app's layers if the app knows it, and otherwise as the only layer. */
function problemsWith(app: App, path: string, { format: given, profile, prefix }: Options): readonly Problem[] {
  const format = formatFrom(given);
  const engine = new Engine(app.declared[ENGINE].catalog.declarations, false);
  const isUsers = isUsersFile(app, path);
  const { below = [], above = [] } = app.options;
  const own = [...below, ...above].find(({ name }) => name === path);
  const asGiven = (): Layer => fileLayer(path, { format, profile, prefix });
  const subject = isUsers ? undefined : checked(own && !(format ?? profile ?? prefix) ? own : asGiven());
  const mount = (layers: readonly Layer[], position: 'below' | 'above'): Slot[] =>
    layers.flatMap((layer) => new MountedLayer(engine, (layer === own && subject) || layer, position).fetch());
  const touched = isUsers || own ? [...mount(below, 'below'), ...mount(above, 'above')] : mount([subject!], 'below');
  engine.recompute([...touched, ...(isUsers ? readUsersFile(engine, app, path, format) : [])], 'file');
  return engine.problems.all;
}

export function findingOf(problem: Problem): Finding {
  return { severity: problem.kind === 'unknown-key' || isCircumstance(problem) ? 'warning' : 'error', ...problem };
}

export function summaryOf(findings: readonly Finding[]): string {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return `Errors: ${errors}. Warnings: ${findings.length - errors}.`;
}

/** What is wrong with one file, or with the files in a folder. */
export function checkFile(app: App, typed: string, options: Options): Finding[] {
  const path = resolve(typed);
  // A computed default that fails has no place of its own. Over the defaults alone, it would not have been declared.
  const isAbout = ({ kind, message }: Problem): boolean =>
    (message.startsWith(path) && /[:\\/]/.test(message[path.length]!)) ||
    (kind === 'invalid-value' && message.startsWith('The computed default'));
  const asTyped = (text: string): string => (text.startsWith(path) ? typed + text.slice(path.length) : text);
  const missing = problemAt({ label: path, path }, 'read', 'it does not exist', { code: 'missing' });
  return (existsSync(path) ? problemsWith(app, path, options) : [missing])
    .filter(isAbout)
    .map((problem): Finding => ({
      ...findingOf(problem),
      message: asTyped(problem.message),
      ...(problem.path !== undefined && { path: asTyped(problem.path) }),
    }))
    .sort((a, b) => (a.path ?? '').localeCompare(b.path ?? '') || (a.line ?? 0) - (b.line ?? 0));
}

/** In the form that editors and CI logs turn into links: `path:line:column: error: message`. */
export function findingText({ severity, message, path, line, column }: Finding): string {
  const place = `${[path, line, column].filter(Boolean).join(':')}: `;
  return message.startsWith(place) ? `${place}${severity}: ${message.slice(place.length)}` : `${severity}: ${message}`;
}

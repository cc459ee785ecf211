import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readingLayer, type Layer } from '../core/outside/layer.js';
import { objectSource, type Fill } from '../core/outside/source.js';
import type { Problem } from '../core/values/problems.js';
import { splitName } from '../disk/system/paths.js';
import { dataOf, type Document } from '../formats/document.js';
import type { FormatName, Parser } from '../formats/format.js';
import { fileFills, formatOfLayer, parserFor, together, unnotedNames, type FileOptions } from './file-reading.js';
import { FileSet } from './file-set.js';
import { lastGoodFor, withLastGood } from './last-good.js';
import { variablesFill } from './variables.js';

export interface FileLayerOptions extends FileOptions {
  /** It is a problem if the file or folder is missing. */
  readonly required?: boolean;
  /** Keeps the last good content for a start at which it is broken: in this file, or with `true` in the user's cache folder. */
  readonly cache?: string | boolean | undefined;
}

/** A file, or a folder of files in name order. With no path it is empty, which suits a path from a variable. */
export function fileLayer(path: string | undefined, options: FileLayerOptions = {}): Layer {
  if (!path) {
    if (options.required) throw new TypeError('A required fileLayer was given no path');
    return { name: 'file', values: () => ({}) };
  }
  // Backups, swap files and a README are passed over.
  const takes = (name: string): boolean => !/^\.(?!env)/.test(name) && formatOfLayer(name) !== undefined;
  const files = new FileSet(path, (each) => parserFor(each, options), takes, !!options.cache);
  const lastGood = lastGoodFor(options.cache, [files.path, options.profile, options.prefix].join('\n'));
  return readingLayer(
    files.path,
    (upgrade) => {
      const problems: Problem[] = [];
      const unnoted: string[][] = [];
      const fillFor = (document: Document, each: string): Fill => {
        if (lastGood) unnoted.push(unnotedNames(document, each, options));
        const upgraded = upgrade?.(dataOf(document));
        return upgraded
          ? objectSource(upgraded, each).fill
          : together([], fileFills(document, each, options, !!upgrade));
      };
      const parts = files.parts(problems, fillFor, !!upgrade);
      if (options.required && !problems.length && !existsSync(files.path)) {
        const message = `${files.path}: it is required, and does not exist`;
        problems.push({ kind: 'read', message, reason: { code: 'missing' }, path: files.path });
      }
      return together(problems, [withLastGood(parts, lastGood, unnoted.flat())]);
    },
    (changed, hearsEdits) => files.watch(changed, hearsEdits),
  );
}

const WHOLE_TEXT: Parser = { parse: (text) => ({ name: '', start: 0, valueStart: 0, end: text.length, value: text }) };

/** A folder with one file for each secret, as Docker, Kubernetes and systemd provide. A file's name is its key. */
export function secretsLayer(folder: string): Layer {
  const files = new FileSet(
    folder,
    () => WHOLE_TEXT,
    (name) => !name.startsWith('.'),
  );
  return readingLayer(
    files.path,
    () => {
      const problems: Problem[] = [];
      const variables = files
        .read(problems)
        .filter(([, { text }]) => text.trim())
        .map(([path, { text }]) => ({
          ...{ name: basename(path), value: text.replace(/\r?\n$/, '') },
          ...{ source: path, place: () => ({ label: path, path }) },
        }));
      return together(problems, [variablesFill(variables, '')]);
    },
    (changed, hearsEdits) => files.watch(changed, hearsEdits),
  );
}

/** Where an administrator keeps the file of this name for every user of the machine. */
export function sitePathFromName(name: string, format: FormatName = 'json'): string {
  const { folder, file } = splitName(name, format);
  if (process.platform === 'win32') return join(process.env.ProgramData ?? 'C:\\ProgramData', folder, file);
  return join(process.platform === 'darwin' ? '/Library/Application Support' : '/etc', folder, file);
}

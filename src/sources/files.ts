import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Layer } from './matching/layer.js';
import { objectData, Source, type SourcePart, type Upgrader } from './matching/source.js';
import { problemAt, type Problem } from '../store/problems.js';
import type { Content } from '../file/state/content.js';
import { splitName } from '../fs/paths.js';
import { dataOf } from '../formats/document.js';
import type { FormatName, Parser } from '../formats/format.js';
import { fileOrigin, unreadPart, isAt } from './file-origin.js';
import { fileData, formatOfLayer, otherNamesIn, parserFor, together, type FileOptions } from './file-reading.js';
import { fullPathOf } from './full-path.js';
import { versionIn } from './migrating.js';
import { SourceWatcher } from './source-watcher.js';
import { variablesData } from './variables.js';
import { watchedLayer } from './watched-layer.js';

export interface FileLayerOptions extends FileOptions {
  /** It is a problem if the file or folder is missing. */
  readonly required?: boolean;
  /** The file for the last good values. `true` is one in the user's cache folder, which is the default in `above`. */
  readonly cache?: string | boolean | undefined;
}

function partOf(content: Content, path: string, options: FileLayerOptions, upgrade: Upgrader | undefined): SourcePart {
  const { document, problem } = content;
  // An app never leaves its own file empty, and nor does whoever writes a policy.
  if (!document) return options.cache || upgrade ? { name: path, problem } : unreadPart(content, path);
  const upgraded = upgrade?.(dataOf(document));
  const data = upgraded ? objectData(upgraded, path) : together([], fileData(document, path, options, !!upgrade));
  return {
    name: path,
    data,
    version: versionIn(document.root.value),
    otherNames: otherNamesIn(document, path, options),
  };
}

/** A file, or a folder of files in name order. With no path it is empty, which suits a path from a variable. */
export function fileLayer(path: string | undefined, options: FileLayerOptions = {}): Layer {
  if (!path) {
    if (options.required) throw new TypeError('A required fileLayer was given no path');
    return { name: 'file', values: () => ({}) };
  }
  const name = fullPathOf(path);
  // Backups, swap files and a README are passed over.
  const takes = (each: string): boolean => !/^\.(?!env)/.test(each) && formatOfLayer(each) !== undefined;
  const watcher = new SourceWatcher(fileOrigin(name, (each) => parserFor(each, options), takes));
  const source = (upgrade?: Upgrader): Source => {
    const found = watcher.source((content, each) => partOf(content, each, options, upgrade));
    if (!options.required || existsSync(name) || found.parts.some(({ isBlank }) => !isBlank)) return found;
    const missing = problemAt({ label: name, path: name }, 'read', 'it is required, and does not exist', {
      code: 'missing',
    });
    return new Source(found.parts, [...found.problems, missing]);
  };
  const address = { id: [name, options.profile, options.prefix].join('\n'), owns: (each: string) => isAt(name, each) };
  return watchedLayer({ name, watchers: [watcher], source, address, cache: options.cache });
}

const WHOLE_TEXT: Parser = { parse: (text) => ({ name: '', start: 0, valueStart: 0, end: text.length, value: text }) };

/** A folder with one file for each secret, as Docker, Kubernetes and systemd provide. A file's name is its key. */
export function secretsLayer(folder: string): Layer {
  const name = fullPathOf(folder);
  const watcher = new SourceWatcher(
    fileOrigin(
      name,
      () => WHOLE_TEXT,
      (each) => !each.startsWith('.'),
    ),
  );
  // They make one part, since two files may name one key.
  const source = (): Source => {
    const files = [...watcher.contents];
    const problems = files.flatMap(([path, content]): Problem | [] => {
      const { problem, isBlank } = unreadPart(content, path);
      return problem && !isBlank ? problem : [];
    });
    const variables = files.flatMap(([path, { document }]) => {
      if (!document?.text.trim()) return [];
      const value = document.text.replace(/\r?\n$/, '');
      return { name: basename(path), value, source: path, place: () => ({ label: path, path }) };
    });
    return new Source([{ name, data: together(problems, [variablesData(variables, '')]) }], watcher.problems);
  };
  return watchedLayer({ name, watchers: [watcher], source, keepsKeys: true });
}

/** Where an administrator keeps the file of this name for every user of the machine. */
export function sitePathFromName(name: string, format: FormatName = 'json'): string {
  const { folder, file } = splitName(name, format);
  if (process.platform === 'win32') return join(process.env.ProgramData ?? 'C:\\ProgramData', folder, file);
  return join(process.platform === 'darwin' ? '/Library/Application Support' : '/etc', folder, file);
}

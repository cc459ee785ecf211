// A file, or the files in a folder, as a layer reads them.
import { join, sep } from 'node:path';
import type { SourcePart } from './matching/source.js';
import { awayProblem, readContent, readProblem, type Content } from '../file/state/content.js';
import { readdir, stat } from '../fs/io.js';
import { destinationOf } from '../fs/links.js';
import { optionally, type IoTask } from '../fs/io-task.js';
import type { Parser } from '../formats/format.js';
import type { Contents, Origin } from './source-watcher.js';

function* isFolder(path: string): IoTask<boolean> {
  return (yield* optionally(stat(path)))?.isDirectory() ?? false;
}

/** Undefined if it does not exist. No event tells of a share's return, so a link to nothing is an error, which is retried. */
function* readFile(path: string, parser: Parser, known: Content | undefined): IoTask<Content | undefined> {
  const content = yield* readContent(path, parser, known);
  if (content.bytes ?? content.problem) return content;
  const { target, dangling } = yield* destinationOf(path);
  const problem = dangling && awayProblem(path, target);
  return problem ? { problem, error: new Error(problem.message) } : undefined;
}

/** `takes` picks among the names in a folder. */
export function fileOrigin(
  path: string,
  parserFor: (path: string) => Parser,
  takes: (name: string) => boolean,
): Origin {
  function* read(known: Contents): IoTask<Contents> {
    const found = new Map<string, Content>();
    try {
      const names = (yield* isFolder(path)) ? (yield* readdir(path)).filter(takes).sort() : undefined;
      for (const each of names?.map((name) => join(path, name)) ?? [path]) {
        if (names && (yield* isFolder(each))) continue;
        const content = yield* readFile(each, parserFor(each), known.get(each));
        if (content) found.set(each, content);
      }
      return found;
    } catch (error) {
      return new Map([[path, { error, problem: readProblem(path, error) }]]);
    }
  }
  return { path, read };
}

/** Whether a name is this path, or that of a file in it. */
export const isAt = (path: string, name: string): boolean => name === path || name.startsWith(path + sep);

/** An empty file and a link to nothing are ways to say "nothing here", and also what a crash or a lost share leaves. */
export function unreadPart({ wiped, problem }: Content, name: string): SourcePart {
  return { name, problem, isBlank: wiped === 'empty' || problem?.reason?.code === 'away' };
}

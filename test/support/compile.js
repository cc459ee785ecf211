import { join } from 'node:path';
import ts from 'typescript';
import { root } from '../../scripts/run.mjs';

const OPTIONS = {
  ...{ strict: true, noEmit: true, skipLibCheck: true, types: ['node'], jsx: ts.JsxEmit.ReactJSX },
  ...{ target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.NodeNext },
};

/** A compiler for files of the project, by path from its root. Those with a text exist only in memory. */
export function compile(files) {
  const full = (path) => join(root, path).replaceAll('\\', '/');
  const texts = new Map(Object.entries(files).map(([path, text]) => [full(path), text ?? ts.sys.readFile(full(path))]));
  const readFile = (path) => texts.get(path) ?? ts.sys.readFile(path);
  const service = ts.createLanguageService({
    getCompilationSettings: () => OPTIONS,
    getScriptFileNames: () => [...texts.keys()],
    getScriptVersion: () => '1',
    getScriptSnapshot: (path) => readFile(path) && ts.ScriptSnapshot.fromString(readFile(path)),
    getCurrentDirectory: () => root,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    fileExists: (path) => texts.has(path) || ts.sys.fileExists(path),
    readFile,
  });
  const program = service.getProgram();
  const errors = [...texts.keys()]
    .flatMap((path) => [...service.getSyntacticDiagnostics(path), ...service.getSemanticDiagnostics(path)])
    .map(({ file, start, messageText }) => {
      const { line } = file.getLineAndCharacterOfPosition(start);
      return `${file.fileName}:${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n').slice(0, 400)}`;
    });
  const completionsAt = (path, offset) =>
    service.getCompletionsAtPosition(full(path), offset).entries.map(({ name }) => name);
  return { errors, program, completionsAt };
}

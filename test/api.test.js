import ts from 'typescript';
import { expect, it } from 'vitest';
import { ENTRIES } from '../scripts/entries.mjs';
import { compile } from './support/compile.js';

const printer = ts.createPrinter({ removeComments: true });

/** The declarations that a node refers to, in prefdict's own files. */
function referencesIn(node, checker, found = []) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  if (symbol) found.push(...declarationsOf(symbol, checker));
  ts.forEachChild(node, (child) => void referencesIn(child, checker, found));
  return found;
}

function declarationsOf(symbol, checker) {
  const { declarations = [] } = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return declarations
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && node.parent.fileName.includes('/dist/types/'))
    .filter((node) => !node.parent.fileName.includes('node_modules'));
}

/** Each entry's exports, then every declaration that can be reached from them. */
function report() {
  const files = Object.entries(ENTRIES).map(([entry, file]) => [entry, `dist/types/${file}.d.ts`]);
  const { program } = compile(Object.fromEntries(files.map(([, path]) => [path, undefined])));
  const checker = program.getTypeChecker();
  const reached = new Set();
  const entries = files.map(([entry, path]) => {
    const source = program.getSourceFiles().find(({ fileName }) => fileName.endsWith(path));
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(source));
    for (const node of symbols.flatMap((symbol) => declarationsOf(symbol, checker))) reached.add(node);
    return `${entry}: ${symbols
      .map(({ name }) => name)
      .sort()
      .join(', ')}`;
  });
  for (const node of reached) for (const other of referencesIn(node, checker)) reached.add(other);
  const errors = [...new Set([...reached].map(({ parent }) => parent))].flatMap((file) => checker.getDiagnostics(file));
  const declarations = [...reached].map((node) =>
    printer
      .printNode(ts.EmitHint.Unspecified, node, node.parent)
      .replace(/^(export )?(declare )?/, '')
      .replace(/^ +private .*\r?\n/gm, ''),
  );
  return { errors, text: `${[...entries, '', ...declarations.sort()].join('\n').replaceAll('\r', '')}\n` };
}

// A change here is a change to what programs may rely on. If it only adds, accept it with `npm test -- unit api -u`.
it('matches the report of the public API, which is sound and has no any', async () => {
  const { errors, text } = report();
  expect(errors.map(({ messageText }) => messageText)).toEqual([]);
  expect(text).not.toMatch(/\bany\b/);
  await expect(text).toMatchFileSnapshot('api-report.txt');
});

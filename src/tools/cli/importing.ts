import Module from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../../base/errors.js';

function hookTypeScript(): void {
  const path = join(__dirname, 'typescript-hooks.cjs');
  // Node 26 deprecates `register`. Early releases of its successor change how CommonJS loads.
  if (parseInt(process.versions.node) < 26) Module.register(pathToFileURL(path));
  else (Module as unknown as { registerHooks(hooks: unknown): void }).registerHooks(Module.createRequire(path)(path));
}

/** Imports a JavaScript or TypeScript file. */
export async function importFile(path: string): Promise<{ default?: object }> {
  const isTypeScript = /\.m?ts$/.test(path);
  if (isTypeScript) hookTypeScript();
  try {
    return (await import(pathToFileURL(resolve(path)).href)) as { default?: object };
  } catch (error) {
    const mayNeedCompiler = isTypeScript && error instanceof SyntaxError;
    const hint = mayNeedCompiler ? '. If that is valid TypeScript, add esbuild or typescript@6 to the project' : '';
    throw new Error(`Cannot load ${path}: ${messageOf(error)}${hint}`, { cause: error });
  }
}

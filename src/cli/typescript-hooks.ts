// Module hooks that let Node import an app's settings.ts, with the app's own TypeScript compiler.
import { readFileSync } from 'node:fs';
import { createRequire, type LoadHook, type ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';

const isTypeScript = (url: string | undefined): boolean => /^file:.*\.m?ts$/.test(url ?? '');

/** TypeScript lets `./a.js` and `./a` stand for `./a.ts`. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  const mayMeanSource = specifier.startsWith('.') && isTypeScript(context.parentURL);
  const sources = mayMeanSource ? [specifier.replace(/(\.js)?$/, '.ts'), `${specifier}/index.ts`] : [];
  for (const source of sources) {
    try {
      return await next(source, context);
    } catch {
      // The next spelling may exist.
    }
  }
  return next(specifier, context);
};

export const load: LoadHook = (url, context, next) => {
  if (!isTypeScript(url)) return next(url, context);
  const fileName = fileURLToPath(url);
  let compiler: Partial<typeof import('typescript')> = {};
  try {
    compiler = createRequire(url)('typescript') as typeof compiler;
  } catch {
    // Node 22.18 and later need no compiler.
  }
  if (!compiler.transpileModule) {
    if ('typescript' in process.features) return next(url, context);
    throw new Error('this Node needs the typescript package, version 6 or older, to read a .ts file');
  }
  const compilerOptions = { module: compiler.ModuleKind!.ESNext, target: compiler.ScriptTarget!.ES2022 };
  const { outputText } = compiler.transpileModule(readFileSync(fileName, 'utf8'), { fileName, compilerOptions });
  return { format: 'module', source: outputText, shortCircuit: true };
};

// Module hooks that let Node import an app's settings.ts. They suit both `register` and `registerHooks`.
import { readFileSync, statSync } from 'node:fs';
import { createRequire, type LoadHook, type ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import { quietly } from '../../fs/errno.js';

const isTypeScript = (url: string | undefined): boolean => /^file:.*\.m?ts$/.test(url ?? '');

/** Marks JSON that is imported without the attribute that Node asks for, as bundlers allow. */
const AS_MODULE = '?prefdict-json';

/** TypeScript lets `./a.js` and `./a` stand for `./a.ts`. */
export const resolve: ResolveHook = (specifier, context, next) => {
  const { parentURL } = context;
  const mayMeanSource = specifier.startsWith('.') && isTypeScript(parentURL);
  if (mayMeanSource && specifier.endsWith('.json') && !context.importAttributes.type)
    return next(specifier + AS_MODULE, context);
  const sources = mayMeanSource ? [specifier.replace(/(?:\.(m?)js)?$/, '.$1ts'), `${specifier}/index.ts`] : [];
  const source = sources.find((each) => quietly(() => statSync(new URL(each, parentURL)).isFile()));
  return next(source ?? specifier, context);
};

/** By a compiler that the app has, if any. */
function compiled(text: string, url: string): string | undefined {
  const installed = <T>(name: string): T | undefined => quietly(() => createRequire(url)(name) as T);
  const fileName = fileURLToPath(url);
  const typescript = installed<Partial<typeof import('typescript')>>('typescript');
  // Version 7 has no such function.
  if (typescript?.transpileModule) {
    const compilerOptions = { module: typescript.ModuleKind!.ESNext, target: typescript.ScriptTarget!.ES2022 };
    return typescript.transpileModule(text, { fileName, compilerOptions }).outputText;
  }
  const options = { loader: 'ts', target: 'es2022', sourcefile: fileName } as const;
  return installed<typeof import('esbuild')>('esbuild')?.transformSync(text, options).code;
}

/** It is always an ES module, though `npm init` marks a package as CommonJS. */
export const load: LoadHook = (url, context, next) => {
  if (url.endsWith(AS_MODULE)) {
    const json = readFileSync(new URL(url), 'utf8').trim();
    return { format: 'module', source: `export default JSON.parse(${JSON.stringify(json)});`, shortCircuit: true };
  }
  if (!isTypeScript(url)) return next(url, context);
  const text = readFileSync(new URL(url), 'utf8');
  const source = compiled(text, url);
  // Where Node cannot strip types either, a file that has none still loads.
  const isForNode = source === undefined && (process.features as { typescript?: unknown }).typescript;
  return {
    format: isForNode ? 'module-typescript' : 'module',
    source: source ?? text,
    shortCircuit: true,
  };
};

import load from 'on-demand:formats';
import { SettingsError } from '../base/errors.js';
import type { Format, FormatName } from './format.js';
import { json } from './json/json.js';

/**
 * An ES module that esbuild has bundled has no `require`, and its stand-in looks for a global one. The yaml package
 * asks that for Node's `process` and `buffer` as it loads.
 */
function loadYaml(): Format {
  if ('require' in globalThis) return load.yaml().yaml;
  const { process, Buffer } = globalThis;
  const builtins: Record<string, unknown> = { process, buffer: { Buffer } };
  Reflect.set(globalThis, 'require', (name: string) => builtins[name] ?? process.getBuiltinModule(name));
  try {
    return load.yaml().yaml;
  } finally {
    Reflect.deleteProperty(globalThis, 'require');
  }
}

let yaml: Format | undefined;

export function formatNamed(name: FormatName): Format {
  if (name === 'json') return json;
  if (name === 'yaml') return (yaml ??= loadYaml());
  if (name === 'toml') return load.toml().toml;
  throw new SettingsError('declaration', `format must be json, yaml or toml, not ${String(name)}`);
}

export function formatOfPath(path: string): FormatName | undefined {
  if (/\.ya?ml$/i.test(path)) return 'yaml';
  if (/\.toml$/i.test(path)) return 'toml';
  return /\.jsonc?$/i.test(path) ? 'json' : undefined;
}

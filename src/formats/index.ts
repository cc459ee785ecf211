import load from 'on-demand:formats';
import { SettingsError } from '../core/errors.js';
import type { Format, FormatName } from './format.js';
import { json } from './json.js';

export function formatNamed(name: FormatName): Format {
  if (name === 'json') return json;
  if (name === 'yaml') return load.yaml().yaml;
  if (name === 'toml') return load.toml().toml;
  throw new SettingsError('declaration', `format must be json, yaml or toml, not ${String(name)}`);
}

export function formatOfPath(path: string): FormatName | undefined {
  if (/\.ya?ml$/i.test(path)) return 'yaml';
  if (/\.toml$/i.test(path)) return 'toml';
  return /\.jsonc?$/i.test(path) ? 'json' : undefined;
}

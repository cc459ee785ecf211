import loadToml from 'on-demand:toml';
import loadYaml from 'on-demand:yaml';
import { SettingsError } from '../core/errors.js';
import type { Format, FormatName } from './format.js';
import { json } from './json.js';

export function formatNamed(name: FormatName): Format {
  if (name === 'json') return json;
  if (name === 'yaml') return loadYaml().yaml;
  if (name === 'toml') return loadToml().toml;
  throw new SettingsError('declaration', `format must be json, yaml or toml, not ${String(name)}`);
}

export function formatOfPath(path: string): FormatName | undefined {
  if (/\.ya?ml$/i.test(path)) return 'yaml';
  if (/\.toml$/i.test(path)) return 'toml';
  return /\.jsonc?$/i.test(path) ? 'json' : undefined;
}

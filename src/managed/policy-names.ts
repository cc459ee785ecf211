import { isAbsolute } from 'node:path';
import type { Layer } from '../sources/matching/layer.js';

/** Where each system keeps an app's policy. */
export interface PolicyNames {
  readonly windows?: string | undefined;
  readonly macos?: string | undefined;
  readonly linux?: string | undefined;
}

const NAMES: unique symbol = Symbol('policy names');
const FORMS = {
  windows: [
    /^(?!HK(?:LM|CU|EY_\w+):?\\|Software\\Policies\\)[^\\/"\0-\x1f]+(?:\\[^\\/"\0-\x1f]+)*$/i, // eslint-disable-line no-control-regex
    String.raw`a key under Software\Policies, such as 'Acme\\Notes'`,
  ],
  macos: [/^[^\\/.][^\\/]*$/, "a preference domain, such as 'com.acme.notes', or a full path"],
  linux: [/^[^\\/.][^\\/]*$|^@[\w-]+\/[^\\/]+$/, "the app's name, such as 'notes', or a full path"],
} as const;

/** All three are checked everywhere, so that a slip shows on the developer's own machine. */
export function requirePolicyNames(options: PolicyNames): void {
  if (typeof options !== 'object' || !options) throw new TypeError('policyLayer takes { windows, macos, linux }');
  for (const system of ['windows', 'macos', 'linux'] as const) {
    const [name, [form, words]] = [options[system], FORMS[system]];
    if (name === undefined) continue;
    if (typeof name === 'string' && (form.test(name) || (system !== 'windows' && isAbsolute(name)))) continue;
    throw new TypeError(`policyLayer's ${system} must be ${words}, not ${JSON.stringify(name)}`);
  }
}

/** The command writes its templates for these names. */
export function withNames(layer: Layer, { windows, macos, linux }: PolicyNames): Layer {
  return Object.assign(layer, { [NAMES]: { windows, macos, linux } });
}

export function namesBehind(layer: Layer): PolicyNames | undefined {
  return (layer as { [NAMES]?: PolicyNames })[NAMES];
}

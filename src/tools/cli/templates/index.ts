import { ENGINE } from '../../../store/api/checked-dict.js';
import { namesBehind, requirePolicyNames } from '../../../managed/policy-names.js';
import { messageOf } from '../../../base/errors.js';
import type { App } from '../app.js';
import { UsageError, type Options } from '../arguments.js';
import { groupPolicyTemplate } from './admx.js';
import { configurationProfile } from './mobileconfig.js';

/** A template that names another place than the app reads would set nothing, so the app's own layer has the first say. */
function nameOn(system: 'windows' | 'macos', app: App, options: Options): string {
  const { below = [], above = [] } = app.options;
  const layers = [...below, ...above].flatMap((layer) => namesBehind(layer) ?? []);
  const own = layers.findLast((names) => names[system])?.[system];
  const name = options.policy ?? own ?? (layers.length ? undefined : app.name);
  if (!name || name.includes('/')) {
    throw new UsageError(
      `Give the ${system === 'macos' ? 'preference domain' : 'registry key'} as --policy, or in a policyLayer`,
    );
  }
  try {
    requirePolicyNames({ [system]: name });
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
  return name;
}

/** What administrators load into Group Policy, or into an MDM. */
export function policyTemplate(kind: 'admx' | 'adml' | 'mobileconfig', app: App, options: Options): string {
  const { catalog } = app.declared[ENGINE];
  if (kind === 'mobileconfig')
    return configurationProfile(catalog, nameOn('macos', app, options).replace(/\.plist$/, ''));
  return groupPolicyTemplate(catalog, nameOn('windows', app, options))[kind];
}

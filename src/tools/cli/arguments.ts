import { parseArgs } from 'node:util';
import { messageOf } from '../../base/errors.js';

export const HELP = `Usage: prefdict --from MODULE COMMAND

Commands:
  list [GROUP]      Show every setting and its value
  get KEY           Print one value
  set KEY VALUE     Check and save a value. A running app follows at once
  reset KEY         Drop the choice for a setting or a group, or with --all for everything
  explain KEY       Show a setting's doc, its limits, and what each layer holds
  diff              Show what differs from the defaults
  path              Print where the settings file is
  edit              Open the settings file in $VISUAL or $EDITOR
  repair            Copy a file that does not parse aside, and write the values in use
  history           List the earlier versions, and what restoring each would change
  restore ID [KEY]  Go back to one of them, or only for a setting or a group
  docs [KIND]       Print markdown (the default), help, schema, or a json, yaml or toml template.
                    admx and adml are for Group Policy, and mobileconfig for an MDM
  check FILE...     Print errors and warnings with their lines. Exits with 1 on errors
  publish FILE      Check a document, show what it changes, and write it to the module's etcdLayer

A KEY may go on into a value: servers.0.url, plugins.foo.enabled

Options:
  --from MODULE    The app's settings module. It exports \`defaults\` and \`name\`, or a ConfigDict
  --name NAME      The store's name, if the module exports none
  --path FILE      Use this settings file
  --prefix PREFIX  What the app's variables start with, for docs and for checking a .env file
  --profile NAME   The profile to check
  --format FORMAT  json, yaml, toml, ini, env or properties, to check a file whose name does not tell
  --policy NAME    The registry key or preference domain for docs, if the module has no policyLayer
  --key KEY        The etcd key to publish to, if the module has several
  --dry-run        Show what publish would change, and write nothing
  --revision N     Publish only if the key is still at the revision that --dry-run printed
  --json           Print JSON
  --help           Show this text
`;

/** The command line is wrong, as opposed to the settings. */
export class UsageError extends Error {}

/** A failure that a script may want to tell from others. */
export class CommandError extends Error {
  readonly code: 'conflict' | 'denied' | 'too-large' | 'unavailable';

  constructor(code: CommandError['code'], message: string) {
    super(message);
    this.code = code;
  }
}

export type Options = Partial<
  Record<'from' | 'name' | 'path' | 'prefix' | 'profile' | 'format' | 'policy' | 'key' | 'revision', string> &
    Record<'json' | 'help' | 'all' | 'dry-run', boolean>
>;

export function parseArguments(args: readonly string[]): { options: Options; words: string[] } {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
  try {
    const { values, positionals } = parseArgs({
      // A negative number would be taken for an option. No real argument can hold a NUL.
      args: args.map((arg) => arg.replace(/^(?=-\.?\d)/, '\0')),
      allowPositionals: true,
      options: {
        ...{ from: text, name: text, path: text, prefix: text, profile: text, format: text },
        ...{ policy: text, key: text, revision: text, 'dry-run': flag },
        ...{ json: flag, all: flag, help: { type: 'boolean', short: 'h' } },
      },
    });
    return { options: values, words: positionals.map((word) => word.replace('\0', '')) };
  } catch (error) {
    throw new UsageError(messageOf(error), { cause: error });
  }
}

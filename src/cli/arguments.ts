import { parseArgs } from 'node:util';
import { messageOf } from '../core/errors.js';

export const HELP = `Usage: prefdict --from MODULE COMMAND

Commands:
  list [GROUP]     Show every setting and its value
  get KEY          Print one value
  set KEY VALUE    Check and save a value. A running app follows at once
  reset KEY        Drop the choice for a setting or a group, or with --all for everything
  explain KEY      Show a setting's doc, its limits, and what each layer holds
  diff             Show what differs from the defaults
  path             Print where the settings file is
  edit             Open the settings file in $VISUAL or $EDITOR
  docs [KIND]      Print markdown (the default), help, schema, or a json, yaml or toml template
  check FILE...    Print errors and warnings with their lines. Exits with 1 on errors

Options:
  --from MODULE    The app's settings module. It exports \`defaults\` and \`name\`, or a ConfigDict
  --name NAME      The store's name, if the module exports none
  --path FILE      Use this settings file
  --prefix PREFIX  What the app's variables start with, for docs and for checking a .env file
  --profile NAME   The profile to check
  --format FORMAT  json, yaml, toml, ini or env, to check a file whose name does not tell
  --json           Print JSON
  --help           Show this text
`;

/** The command line is wrong, as opposed to the settings. */
export class UsageError extends Error {}

export type Options = Partial<
  Record<'from' | 'name' | 'path' | 'prefix' | 'profile' | 'format', string> & Record<'json' | 'help' | 'all', boolean>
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
        ...{ json: flag, all: flag, help: { type: 'boolean', short: 'h' } },
      },
    });
    return { options: values, words: positionals.map((word) => word.replace('\0', '')) };
  } catch (error) {
    throw new UsageError(messageOf(error), { cause: error });
  }
}

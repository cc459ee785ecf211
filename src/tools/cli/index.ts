import { messageOf, SettingsError } from '../../base/errors.js';
import { oneLine } from '../../schema/facts.js';
import { nearestKeys } from '../../base/suggest.js';
import { loadApp } from './app.js';
import { CommandError, HELP, parseArguments, UsageError } from './arguments.js';
import { COMMANDS } from './commands.js';

/** Returns the exit code. */
async function run(args: readonly string[]): Promise<number> {
  const {
    options,
    words: [name, ...words],
  } = parseArguments(args);
  if (options.help ?? name === undefined) {
    process.stdout.write(HELP);
    return options.help ? 0 : 2;
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    const [nearest] = nearestKeys(name, Object.keys(COMMANDS));
    throw new UsageError(`${name} is not a command${nearest ? `. Did you mean ${nearest}?` : ''}`);
  }
  const command = COMMANDS[name]!;
  if (words.length < command.takes[0] || words.length > command.takes[1]) {
    throw new UsageError(`Usage: prefdict ${new RegExp(`^  (${name}.*?)  `, 'm').exec(HELP)![1]}`);
  }
  // `set --dry-run` must not quietly save.
  const stray = (['dry-run', 'key', 'revision'] as const).find((option) => option in options);
  if (stray && name !== 'publish') throw new UsageError(`--${stray} is only for publish`);
  const { data, text, failed } = await command.run(await loadApp(options), words, options);
  process.stdout.write(options.json ? `${JSON.stringify(data, null, 2)}\n` : text);
  return failed ? 1 : 0;
}

// Taken off process.argv, or an argvLayer in the app's module would read them as settings.
const args = process.argv.splice(2);

function fail(error: unknown): number {
  const hasCode = error instanceof SettingsError || error instanceof CommandError;
  const code = hasCode ? error.code : error instanceof UsageError ? 'usage' : 'failed';
  const message = messageOf(error);
  process.stderr.write(
    `${args.includes('--json') ? JSON.stringify({ error: { code, message } }) : `prefdict: ${oneLine(message)}`}\n`,
  );
  return code === 'usage' ? 2 : 1;
}

// A reader such as `head` may stop listening.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : fail(error)));
void run(args)
  .catch(fail)
  // The app's module may have left a timer running.
  .then((code) => process.stdout.write('', () => process.exit(code)));

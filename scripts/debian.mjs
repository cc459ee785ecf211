// Servers from Debian. They are unpacked and not installed, since installing starts a service.
// Uses only Node's own modules, because it may run before anything is installed.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from './cache.mjs';
import { hasCommand } from './system-packages.mjs';

/** The folder that holds the files of a package and of these libraries, laid out as under `/`. */
export function debianPackage(name, libraries = []) {
  return cached(`debian-${name}`, (work) => {
    if (!hasCommand('apt-get')) throw new Error(`This needs Debian's ${name}, and so apt-get`);
    const call = (command, ...args) =>
      execFileSync(command, args, { cwd: work, stdio: ['ignore', 'ignore', 'inherit'] });
    mkdirSync(join(work, 'lists', 'partial'), { recursive: true });
    // With package lists of its own, apt needs no root, and shares no lock with another apt that may be running.
    const own = [`Dir::State::Lists=${join(work, 'lists')}`, `Dir::Cache=${work}`, 'APT::Sandbox::User=root'];
    const apt = (...args) => call('apt-get', '-qq', ...own.flatMap((option) => ['-o', option]), ...args);
    console.log(`Fetching ${name}…`);
    apt('update');
    apt('download', name, ...libraries);
    for (const archive of readdirSync(work).filter((each) => each.endsWith('.deb')))
      call('dpkg', '-x', archive, 'unpacked');
    return join(work, 'unpacked');
  });
}

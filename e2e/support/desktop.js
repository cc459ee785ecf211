import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Puts an `xdg-open` on the PATH that notes what Electron asks the Linux desktop to open. */
export function desktopStandIn(home) {
  writeFileSync(join(home, 'xdg-open'), '#!/bin/sh\nprintf %s "$1" > "$(dirname "$0")/opened"\n', { mode: 0o755 });
  return { PATH: home + delimiter + process.env.PATH };
}

export function openedByDesktop(home) {
  return existsSync(join(home, 'opened')) ? readFileSync(join(home, 'opened'), 'utf8') : undefined;
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { isolatedEnv } from '../../scripts/launch.mjs';

const SESSION = `
  printf secret | gnome-keyring-daemon --foreground --unlock --components=secrets >/dev/null &
  until dbus-send --session --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.NameHasOwner \\
    string:org.freedesktop.secrets | grep -q true; do sleep 0.1; done
  echo "$DBUS_SESSION_BUS_ADDRESS"
  read -r _
  kill $!`;

/** Runs `use` with the environment of a private session bus, on which a new GNOME keyring in `home` is unlocked. */
export async function withKeyring(home, use) {
  const env = { ...isolatedEnv(home), HOME: home, XDG_RUNTIME_DIR: home };
  const session = spawn('dbus-run-session', ['--', 'sh', '-c', SESSION], { env, stdio: ['pipe', 'pipe', 'ignore'] });
  try {
    const [address] = await once(createInterface(session.stdout), 'line');
    await use({ DBUS_SESSION_BUS_ADDRESS: address, XDG_CURRENT_DESKTOP: 'GNOME' });
  } finally {
    session.stdin.end();
    await once(session, 'exit');
  }
}

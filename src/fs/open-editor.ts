import { electronMain } from './electron-main.js';
import { destinationOf } from './links.js';
import { runNow } from './io-task.js';

function desktopOpener(path: string): [string, ...string[]] {
  if (process.platform === 'win32') return ['notepad.exe', path];
  return process.platform === 'darwin' ? ['open', '-t', path] : ['xdg-open', path];
}

/** The variable may hold arguments, so a shell splits it. The path is passed apart, and stays text. */
function shellEditor(editor: string, path: string): [string, ...string[]] {
  if (process.platform !== 'win32') return ['/bin/sh', '-c', `${editor} "$1"`, 'sh', path];
  return ['cmd.exe', '/d', '/s', '/c', `"${editor} "%PREFDICT_FILE%""`];
}

/** Opens a file: in Electron with its associated app, elsewhere with $VISUAL or $EDITOR if one is set. */
export async function openInEditor(file: string): Promise<void> {
  // Windows redirects an MSIX app's folders for that app alone, so another program needs the real path.
  const path = runNow(destinationOf(file)).target;
  const electron = electronMain();
  if (electron) {
    const failure = await electron.shell.openPath(path);
    if (!failure) return;
    // A Mac often has no app for .toml or .yaml, and always has a text editor.
    if (process.platform !== 'darwin') throw new Error(`Cannot open ${path}: ${failure}`);
  }
  const editor = electron ? undefined : process.env.VISUAL || process.env.EDITOR;
  const [command, ...args] = editor ? shellEditor(editor, path) : desktopOpener(path);
  const { spawn } = await import('node:child_process');
  const env = { ...process.env, PREFDICT_FILE: path };
  await new Promise<void>((resolve, reject) => {
    const fail = (why: string): void => reject(new Error(`Cannot open ${path} with ${editor || command}: ${why}`));
    spawn(command, args, { stdio: 'inherit', env, windowsVerbatimArguments: !!editor })
      .on('error', (error) => fail(error.message))
      .on('exit', (code) => (code === 0 ? resolve() : fail(`it exited with code ${code}`)));
  });
}

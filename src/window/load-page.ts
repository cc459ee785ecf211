import type { WebContents } from 'electron';

/** The settings window's form, as code for its page. */
const FORM = "document.querySelector('prefdict-form')";

const ERROR_LEVEL = 3;

/** Electron has moved these from the listener's arguments into its event. */
function errorIn([event, level, message]: unknown[]): string | undefined {
  const details = event as { level?: string; message?: string };
  if (details.level) return details.level === 'error' ? details.message : undefined;
  return level === ERROR_LEVEL ? String(message) : undefined;
}

/** Loads the page, and rejects with the cause unless its script has run. `loadURL` alone resolves for a blank page too. */
export async function loadPage(contents: WebContents, url: string): Promise<void> {
  const causes: string[] = [];
  const logged = (...report: unknown[]): unknown => causes.push(errorIn(report) ?? '');
  contents.on('console-message', logged);
  contents.once('preload-error', (_event, _path, error) => causes.unshift(`its preload failed: ${error.message}`));
  // Code that is sent to a page which then goes is never answered.
  const gone = new Promise<false>((resolve) => {
    contents.once('destroyed', () => resolve(false));
    contents.once('render-process-gone', (_event, { reason }) => {
      causes.push(`its process ended (${reason})`);
      resolve(false);
    });
  });
  try {
    await contents.loadURL(url);
    if (await Promise.race([gone, contents.executeJavaScript(`!!${FORM}`)])) return;
  } finally {
    contents.off('console-message', logged);
  }
  throw new Error(`The settings window did not start: ${causes.find(Boolean) ?? 'its script did not run'}`);
}

import type { Json } from '../base/json.js';

export interface Imported {
  /** Nested or dotted keys. */
  readonly values: Readonly<Record<string, Json>>;
  /** Keys in the file that will not be imported. */
  readonly ignored?: readonly string[];
}

/** What the form needs its host to do. The settings window has them all. */
export interface FormActions {
  /** Without it there is no Open File button. The banner's button passes the path of the file that has the problem. */
  readonly openFile?: (path?: string) => Promise<unknown>;
  /** Without it there is no Repair button. It does what `config.repair()` does, and resolves to the same. */
  readonly repairFile?: () => Promise<string | undefined>;
  /** Without it there is no Browse button. Resolves to undefined when cancelled. */
  readonly pickPath?: (key: string) => Promise<string | undefined>;
  /** By default the page asks for a JSON file. Resolves to undefined when cancelled. */
  readonly importSettings?: () => Promise<Imported | undefined>;
  /** By default the page downloads `choices` as JSON. Resolves to whether a file was written. */
  readonly exportSettings?: (choices: Readonly<Record<string, Json>>) => Promise<boolean>;
  /** Opens an https link in a doc. Without it the link opens in a new tab. */
  readonly openLink?: (url: string) => unknown;
  /** With it, the notice of a change that needs a restart has a Restart button. */
  readonly restart?: () => unknown;
}

/** A row among the settings that does something, and stores nothing. */
export interface FormButton {
  /** The name of its row. */
  readonly title: string;
  /** The text on the button. */
  readonly label: string;
  readonly doc?: string;
  /** A title, or a list of them with the outermost first. */
  readonly section?: string | readonly string[];
  /** More words for a search to find it by. */
  readonly keywords?: readonly string[];
  /** The button is busy until a promise settles. What it throws or rejects with is shown on the row. */
  readonly run: () => unknown;
}

export async function importInPage(): Promise<Imported | undefined> {
  const input = Object.assign(document.createElement('input'), { type: 'file', accept: '.json' });
  await new Promise((resolve) => {
    input.addEventListener('change', resolve);
    input.addEventListener('cancel', resolve);
    input.click();
  });
  const text = await input.files?.[0]?.text();
  if (text === undefined) return undefined;
  const entries = Object.entries(JSON.parse(text) as Record<string, Json>);
  return { values: Object.fromEntries(entries.filter(([name]) => name !== '$schema' && name !== '$version')) };
}

export function exportInPage(choices: object): Promise<boolean> {
  const href = URL.createObjectURL(new Blob([`${JSON.stringify(choices, null, 2)}\n`], { type: 'application/json' }));
  Object.assign(document.createElement('a'), { href, download: 'settings.json' }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  // The page is not told whether the download was kept.
  return Promise.resolve(false);
}

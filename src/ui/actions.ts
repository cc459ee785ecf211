import { isPlainObject, type Json } from '../base/json.js';
import type { JsonObject } from '../base/json-types.js';
import { SettingsError } from '../base/errors.js';
import type { Skipped } from '../store/api/editor.js';
import type { Version } from '../store/api/versions.js';

export interface Imported {
  /** As `config.import` takes them. */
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
  /** By default the page downloads `choices`, which `config.export` gave, as JSON. Resolves to whether a file was written. */
  readonly exportSettings?: (choices: Readonly<Record<string, Json>>) => Promise<boolean>;
  /** With these two there is a History page. They do what `config.history()` and `config.restore()` do. */
  readonly history?: () => Promise<readonly Version[]>;
  readonly restore?: (
    id: string,
    options: { readonly only?: readonly string[] | undefined },
  ) => Promise<{ readonly skipped: readonly Skipped[] }>;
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
  readonly advanced?: boolean;
  /** Show the row only while each of these keys holds the value, or one of the listed values. */
  readonly when?: JsonObject;
  /** A question that the user must agree to first. */
  readonly confirm?: string;
  /** The button is busy until a promise settles. What it throws or rejects with is shown on the row. */
  readonly run: () => unknown;
}

/** `false` takes a command out of the form. */
export interface FormCommands {
  readonly openFile?: boolean;
  readonly import?: boolean;
  readonly export?: boolean;
  readonly history?: boolean;
  readonly resetAll?: boolean;
}

export async function importInPage(): Promise<Imported | undefined> {
  const input = Object.assign(document.createElement('input'), { type: 'file', accept: '.json' });
  await new Promise((resolve) => {
    input.addEventListener('change', resolve);
    input.addEventListener('cancel', resolve);
    input.click();
  });
  const file = input.files?.[0];
  if (!file) return undefined;
  const text = await file.text();
  try {
    const values: unknown = JSON.parse(text);
    if (isPlainObject(values)) return { values: values as JsonObject };
  } catch {
    // The engine's words are not for users.
  }
  const reason = { code: 'syntax', origin: file.name } as const;
  throw new SettingsError('failed', `${file.name} is not a JSON object`, undefined, { reason });
}

export function exportInPage(choices: object): Promise<boolean> {
  const href = URL.createObjectURL(new Blob([`${JSON.stringify(choices, null, 2)}\n`], { type: 'application/json' }));
  Object.assign(document.createElement('a'), { href, download: 'settings.json' }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return Promise.resolve(true);
}

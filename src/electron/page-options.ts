import type { FormStrings } from '../ui/strings.js';

/** What main tells the settings window's script. */
export interface PageOptions {
  readonly name: string;
  readonly title: string;
  readonly strings: Partial<FormStrings>;
  readonly lang: string;
  readonly dir: string;
}

import type { SyncScope, SyncStatus } from '../base/sync-status.js';
import type { FormActions } from './actions.js';
import type { FormModel } from './model/form-model.js';
import type { LooseStore } from './model/store.js';
import type { FormStrings } from './strings.js';
import type { Ask } from './components/dialog.js';

/** What the settings window knows of a store that it shows as one of several sides. */
export interface Side {
  /** Whether a setting has no row. */
  omits(key: string): boolean;
  /** A sentence for a setting's row. */
  remarkOn(key: string): string | undefined;
}

/** What the settings window knows of its store's sync. */
export interface FormSync {
  readonly status: SyncStatus;
  scopeOf(key: string): SyncScope;
  now(): void;
  keepLocal(key: string, isLocal: boolean): Promise<unknown>;
}

/** What every row of one form shares. */
export interface Host {
  readonly store: LooseStore;
  readonly strings: Required<FormStrings>;
  /** The language that numbers are read and shown in. */
  readonly lang: string;
  readonly actions: FormActions;
  readonly model: FormModel;
  readonly side: Side | undefined;
  keepLocal(this: void, key: string, isLocal: boolean): void;
  /** For the app's own text: titles, docs, labels, sections and the reasons that its rules give. */
  readonly translate: (text: string) => string;
}

/** What a command may do to the form around it. */
export interface Screen {
  readonly ask: Ask;
  notice(this: void, text: string): void;
  goTo(this: void, key: string): void;
}

// The History page: each earlier version of the choices, with what restoring it would change.
import { html, nothing, type TemplateResult } from 'lit';
import type { VersionCause } from '../../base/occasions.js';
import { TREE } from '../../store/api/view.js';
import type { Version, VersionChange } from '../../store/api/versions.js';
import { localesOf } from '../controls/numerals.js';
import type { Host, Screen } from '../host.js';
import { differencesAt, secretComingBack, type Difference } from '../model/differences.js';
import { distinctTitles } from '../naming.js';
import { fill, type FormStrings } from '../strings.js';
import { renderDifferences } from './differences.js';
import { icon } from './icons.js';
import { settleStaged } from './staging.js';

const CAUSES: Readonly<Record<VersionCause, keyof FormStrings>> = {
  reset: 'beforeReset',
  import: 'beforeImport',
  restore: 'beforeRestore',
  migration: 'beforeMigration',
  repair: 'beforeRepair',
  deletion: 'beforeDeletion',
  sync: 'beforeSync',
  day: 'beforeDay',
};

export class VersionsPage {
  /** Undefined while the page is closed. */
  #versions: readonly Version[] | undefined;
  /** The values that those were compared with. */
  #listedAt: unknown;
  readonly #redraw: () => void;

  constructor(redraw: () => void) {
    this.#redraw = redraw;
  }

  get isOpen(): boolean {
    return !!this.#versions;
  }

  readonly open = async (host: Host, screen: Screen): Promise<boolean> => {
    if (!(await settleStaged(host, screen))) return false;
    await host.model.history.answered;
    this.#listedAt = host.store.snapshot;
    this.#versions = await host.actions.history!();
    return true;
  };

  close(): void {
    this.#versions = undefined;
  }

  /** Lists the versions again if the settings have changed, so that each still says what it would do. */
  follow({ store, actions }: Host): void {
    if (!this.isOpen || this.#listedAt === store.snapshot) return;
    const listedAt = (this.#listedAt = store.snapshot);
    const listed = (versions: readonly Version[]): void => {
      if (this.isOpen && this.#listedAt === listedAt) this.#versions = versions;
      this.#redraw();
    };
    actions.history!().then(listed, () => (this.close(), this.#redraw()));
  }

  /** `isSynced` says that a restore reaches other computers. */
  render(
    host: Host,
    isSynced: boolean,
    restore: (id: string, only?: string[]) => void,
    back: () => void,
  ): TemplateResult {
    const { strings, lang, store } = host;
    const titleOf = distinctTitles(host);
    const times = new Intl.DateTimeFormat(localesOf(lang), { dateStyle: 'medium', timeStyle: 'short' });
    const linesFor = (id: string, { key, previous, value, secret }: VersionChange): Difference[] => {
      const title = titleOf(key);
      const lines = secret
        ? [secretComingBack(title, host)]
        : store[TREE].nodes.has(key)
          ? differencesAt(key, title, previous, value, host)
          : [];
      const label = fill(strings.restoreOnly, { title });
      const offer = html`<button
        type="button"
        class="quiet"
        aria-label=${label}
        title=${label}
        @click=${() => restore(id, [key])}
      >
        ${icon('reset')}
      </button>`;
      return lines.map((line, at) => (at ? line : { ...line, offer }));
    };
    const renderVersion = ({ id, time, cause, changes }: Version, index: number): TemplateResult => {
      const differences = changes.flatMap((change) => linesFor(id, change));
      const button = html`<button type="button" aria-describedby="version-${index}" @click=${() => restore(id)}>
        ${strings.restore}
      </button>`;
      return html`<section class="card version" aria-labelledby="version-${index}">
        <header>
          <h3 id="version-${index}">${strings[CAUSES[cause]]} <span class="doc">${times.format(time)}</span></h3>
          ${changes.length ? button : nothing}
        </header>
        ${differences.length ? renderDifferences(differences, strings.restoredValue, host) : html`<p class="doc">${strings.sameAsNow}</p>`}
      </section>`;
    };
    const about = isSynced ? `${strings.historyDoc}\n${strings.reachesOthers}` : strings.historyDoc;
    return html`<div class="versions">
      <header>
        <h2 tabindex="-1">${strings.history}</h2>
        <button type="button" @click=${back}>${strings.backToSettings}</button>
      </header>
      <p class="doc">${this.#versions!.length ? about : strings.noHistory}</p>
      ${this.#versions!.map(renderVersion)}
    </div>`;
  }
}

export async function restoreVersion(
  id: string,
  only: string[] | undefined,
  host: Host,
  { notice }: Screen,
): Promise<boolean> {
  const { actions, strings } = host;
  const { skipped } = await actions.restore!(id, { only });
  const keys = [...new Set(skipped.map(({ key }) => distinctTitles(host)(key)))].join(', ');
  notice(keys ? fill(strings.restoredPartly, { keys }) : strings.restored);
  return true;
}

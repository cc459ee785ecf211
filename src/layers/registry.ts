import { equal } from '../core/json.js';
import { FETCH, readingLayer, type Layer } from '../core/outside/layer.js';
import type { Fill } from '../core/outside/source.js';
import { problemAt } from '../core/values/problems.js';
import { runLater, runNow, type Steps } from '../disk/system/steps.js';
import { delayOf } from '../disk/system/delays.js';
import { setIdleTimeout } from '../disk/system/timers.js';
import { together } from './file-reading.js';
import { withLastGood, type LastGood } from './last-good.js';
import type { RegistryKey } from './registry-export.js';
import { registryFill } from './registry-reading.js';
import { RegistryReader, sweepScratch } from './registry-tools.js';

/** Weakest first. */
const HIVES = ['HKEY_CURRENT_USER', 'HKEY_LOCAL_MACHINE'];
const UNREADABLE =
  'it cannot be read, by reg.exe or by PowerShell: access is denied, both are blocked or hang, or no temporary file can be written';

interface Hive {
  readonly key: string;
  /** What it held when it was last read, if it ever was. */
  readonly good?: readonly RegistryKey[] | undefined;
  readonly isUnreadable?: boolean;
}

/** A policy's key in both hives. */
class PolicyKeys {
  private hives: readonly Hive[];
  private hasLooked = false;
  private readonly reader: RegistryReader;
  private readonly lastGood: LastGood | undefined;

  constructor(name: string, lastGood: LastGood | undefined) {
    this.hives = HIVES.map((hive) => ({ key: `${hive}\\Software\\Policies\\${name}` }));
    this.reader = new RegistryReader(this.hives.map(({ key }) => key));
    this.lastGood = lastGood;
  }

  /** It starts processes, and waits for them. */
  fetch(): void {
    this.take(runNow(this.look()));
    this.hasLooked = true;
  }

  read(): Fill {
    if (!this.hasLooked) this.fetch();
    const problems = this.hives.flatMap(({ key, isUnreadable }) =>
      isUnreadable ? problemAt({ label: key }, 'read', UNREADABLE, { code: 'unreadable' }) : [],
    );
    const parts = this.hives.map(({ key, good }) => ({ source: key, fill: good && registryFill(good, key) }));
    return together(problems, [withLastGood(parts, this.lastGood)]);
  }

  /** Unless it `hearsEdits`, it only tries again what could not be read. */
  watch(changed: () => void, hearsEdits: boolean): () => void {
    let told = this.hives;
    let polling: Steps | undefined;
    let timer: NodeJS.Timeout | undefined;
    const poll = async (isFirst: boolean): Promise<void> => {
      if (hearsEdits || this.hives.some(({ isUnreadable }) => isUnreadable)) {
        // It never throws by itself. But once it has been ended, a call that fails is thrown straight back.
        await runLater((polling = this.follow(isFirst))).catch(() => undefined);
      }
      if (!timer) return;
      timer = setIdleTimeout(() => void poll(false), delayOf('registryPoll'));
      if (told === this.hives) return;
      told = this.hives;
      changed();
    };
    timer = setIdleTimeout(() => void poll(true), delayOf('registryPoll'));
    return () => {
      clearTimeout(timer);
      timer = undefined;
      polling?.return();
    };
  }

  private *follow(isFirst: boolean): Steps {
    const before = this.hives;
    let found = yield* this.look();
    // Group Policy deletes a key and writes it anew, so a change may be half made.
    if (!equal(found, before)) {
      yield new Promise<void>((resolve) => setIdleTimeout(resolve, delayOf('registrySettle')));
      found = yield* this.look();
    }
    // Otherwise a read that ended meanwhile may know better.
    if (this.hives === before) this.take(found);
    if (isFirst) yield* sweepScratch();
  }

  private *look(): Steps<Hive[]> {
    const { hives } = this;
    const found = yield* this.reader.read();
    return hives.map(({ key, good }, index) => ({ key, good: found[index] ?? good, isUnreadable: !found[index] }));
  }

  private take(found: readonly Hive[]): void {
    if (!equal(found, this.hives)) this.hives = found;
  }
}

/** `Software\Policies\<name>`, in HKLM over HKCU. */
export function registryLayer(layerName: string, name: string, lastGood: LastGood | undefined): Layer {
  const keys = new PolicyKeys(name, lastGood);
  const layer = readingLayer(
    layerName,
    () => keys.read(),
    (changed, hearsEdits) => keys.watch(changed, hearsEdits),
  );
  return Object.assign(layer, { [FETCH]: () => keys.fetch() });
}

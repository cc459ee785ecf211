import type { Layer } from '../sources/matching/layer.js';
import type { SourcePart } from '../sources/matching/source.js';
import { problemAt } from '../store/problems.js';
import type { Content } from '../file/state/content.js';
import { delayOf } from '../fs/delays.js';
import { isBlocking, type IoTask } from '../fs/io-task.js';
import type { RegistryKey } from './registry-export.js';
import { registryPart } from './registry-reading.js';
import { RegistryReader, sweepScratch } from './registry-tools.js';
import { SourceWatcher, type Contents, type Origin } from '../sources/source-watcher.js';
import { watchedLayer } from '../sources/watched-layer.js';

/** Weakest first. */
const HIVES = ['HKEY_CURRENT_USER', 'HKEY_LOCAL_MACHINE'];
const UNREADABLE =
  'it cannot be read, by reg.exe or by PowerShell: access is denied, both are blocked or hang, or no temporary file can be written';

/** A watcher compares bytes, so a key reaches it as JSON. */
function contentOf(key: string, found: readonly RegistryKey[] | undefined): Content {
  if (found) return { bytes: Buffer.from(JSON.stringify(found)) };
  return {
    error: new Error(UNREADABLE),
    problem: problemAt({ label: key }, 'read', UNREADABLE, { code: 'unreadable' }),
  };
}

function partOf({ bytes, problem }: Content, name: string): SourcePart {
  return bytes ? registryPart(JSON.parse(bytes.toString()) as RegistryKey[], name) : { name, problem };
}

function registryOrigin(keys: readonly string[]): Origin {
  const reader = new RegistryReader(keys);
  let hasSwept = false;
  function* read(): IoTask<Contents> {
    const maySweep = !hasSwept && !isBlocking();
    hasSwept ||= maySweep;
    const found = yield* reader.read();
    if (maySweep) yield* sweepScratch();
    return new Map(keys.map((key, index) => [key, contentOf(key, found[index])]));
  }
  // Group Policy deletes a key and writes it anew, so a change may be half made.
  return { read, retryMs: () => delayOf('registryPoll'), settleMs: () => delayOf('registrySettle') };
}

/** `Software\Policies\<key>`, in HKLM over HKCU. */
export function registryLayer(name: string, key: string, cache: string | true): Layer {
  const keys = HIVES.map((hive) => `${hive}\\Software\\Policies\\${key}`);
  const watcher = new SourceWatcher(registryOrigin(keys));
  const owns = (source: string): boolean => keys.some((each) => each.toLowerCase() === source.toLowerCase());
  const address = { id: key.toLowerCase(), owns };
  return watchedLayer({ name, watchers: [watcher], source: () => watcher.source(partOf), address, cache });
}

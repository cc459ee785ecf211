// Reads the registry through the programs that come with Windows. Their messages are translated, so none is read.
import { execFile, spawnSync, type ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { quietly } from '../fs/errno.js';
import { atExit } from '../fs/exit.js';
import { readdir, readFile, stat } from '../fs/io.js';
import { makeFolder } from '../fs/ownership.js';
import { cacheFolder } from '../fs/paths.js';
import { isBlocking, optionally, perform, type IoTask } from '../fs/io-task.js';
import { decode } from '../fs/encoding.js';
import { parseExport, type RegistryKey } from './registry-export.js';

const REG = 'reg.exe';
const POWERSHELL = 'WindowsPowerShell/v1.0/powershell.exe';
/** For all the programs of one reading, since the app's start waits for it. */
const READING_LIMIT_MS = 10_000;
/** For one run of reg.exe, so that one that hangs leaves time for PowerShell. */
const REG_LIMIT_MS = 5000;
const SCRATCH = 'prefdict-registry-';
const ABANDONED_MS = 10 * 60_000;

/** A key and all beneath it. It is empty for one that is missing, and undefined for one that cannot be read. */
type Found = RegistryKey[] | undefined;

/** The time that one reading has left. */
class TimeBudget {
  private readonly end = performance.now() + READING_LIMIT_MS;
  private readonly hung = new Set<string>();

  /** In whole milliseconds. It is 0 for a program that is not to be run. */
  allowanceFor(program: string): number {
    const left = this.hung.has(program) ? 0 : Math.max(0, Math.floor(this.end - performance.now()));
    return program === REG ? Math.min(left, REG_LIMIT_MS) : left;
  }

  noteHang(program: string): void {
    this.hung.add(program);
  }
}

/** The programs that are running in the background. */
const running = new Map<object, ChildProcess>();

/** By its full path, or Windows would look in the working folder first. */
function pathOf(program: string): string {
  const root = process.env.SystemRoot;
  return join(root && isAbsolute(root) ? root : 'C:\\Windows', 'System32', program);
}

/** What a program printed, or undefined if it failed. */
function* run(
  budget: TimeBudget,
  program: string,
  args: readonly string[],
  variables?: object,
): IoTask<string | undefined> {
  const timeout = budget.allowanceFor(program);
  if (!timeout) return undefined;
  const env = { ...process.env, ...variables };
  const options = {
    env,
    windowsHide: true,
    timeout,
    killSignal: 'SIGKILL',
    encoding: 'latin1',
    maxBuffer: Infinity,
  } as const;
  try {
    return yield* optionally(
      perform(
        () => {
          const { status, stdout, signal } = spawnSync(pathOf(program), args, options);
          if (signal) budget.noteHang(program);
          return status === 0 ? stdout : undefined;
        },
        () =>
          new Promise((resolve) => {
            const child = execFile(pathOf(program), args, options, (error, out) => {
              if (error?.killed) budget.noteHang(program);
              resolve(error ? undefined : out);
            });
            child.stdin?.end();
            running.set(options, child);
          }),
      ),
    );
  } finally {
    // It is still running if the work was called off.
    running.get(options)?.kill();
    running.delete(options);
  }
}

/** `%TEMP%` may name a folder that is gone, as when Windows Server has cleaned up that of a long session. */
function* makeScratch(): IoTask<string> {
  try {
    return mkdtempSync(join(tmpdir(), SCRATCH));
  } catch {
    yield* makeFolder(cacheFolder());
    return mkdtempSync(join(cacheFolder(), SCRATCH));
  }
}

/** The text that a program writes to a file. It may hold secrets, so the file goes however this ends. */
function* outputOf(write: (file: string) => IoTask<string | undefined>): IoTask<string> {
  const folder = yield* makeScratch();
  const tidy = (): void => quietly(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  const cancel = isBlocking()
    ? undefined
    : atExit(() => {
        for (const child of running.values()) child.kill();
        tidy();
      });
  try {
    const file = join(folder, 'policy');
    if ((yield* write(file)) === undefined) throw new Error('the program failed');
    return decode(yield* readFile(file)).text;
  } finally {
    cancel?.();
    tidy();
  }
}

/** Removes what a process left that was killed while it read. */
export function* sweepScratch(): IoTask {
  for (const folder of [tmpdir(), quietly(cacheFolder)].filter((each) => each !== undefined)) {
    for (const name of (yield* optionally(readdir(folder))) ?? []) {
      const path = join(folder, name);
      const stats = name.startsWith(SCRATCH) ? yield* optionally(stat(path)) : undefined;
      if (stats && Date.now() - stats.mtimeMs > ABANDONED_MS) quietly(() => rmSync(path, { recursive: true }));
    }
  }
}

// With /reg:64, a 32-bit app sees what the administrator's own tools see.
function* exported(budget: TimeBudget, key: string): IoTask<RegistryKey[]> {
  return parseExport(yield* outputOf((file) => run(budget, REG, ['export', key, file, '/y', '/reg:64'])));
}

/** Whether a key has this subkey. Undefined if it cannot be listed. */
function* hasSubkey(budget: TimeBudget, parent: string, name: string): IoTask<boolean | undefined> {
  const path = `${parent}\\${name}`.toLowerCase();
  // A query prints in the console's code page.
  const paths = /^[ -~]*$/.test(path)
    ? (yield* run(budget, REG, ['query', parent, '/reg:64']))?.split(/\r?\n/)
    : (yield* optionally(exported(budget, parent)))?.map((key) => key.path);
  return paths?.some((each) => each.toLowerCase() === path);
}

/** reg.exe fails alike for a key that is missing and one that is denied. Only a parent's list proves that it is missing. */
function* isMissing(budget: TimeBudget, key: string): IoTask<boolean> {
  const cut = key.lastIndexOf('\\');
  if (cut < 0) return false;
  const has = yield* hasSubkey(budget, key.slice(0, cut), key.slice(cut + 1));
  return has === undefined ? yield* isMissing(budget, key.slice(0, cut)) : !has;
}

/** Most machines have no policy, and one look at `Policies` tells so. */
function* readByReg(budget: TimeBudget, key: string, wasThere: boolean): IoTask<Found> {
  if (!wasThere) {
    const [hive, software, policies, vendor] = key.split('\\');
    const has = yield* hasSubkey(budget, `${hive}\\${software}\\${policies}`, vendor!);
    if (has === undefined)
      return (yield* hasSubkey(budget, `${hive}\\${software}`, policies!)) === false ? [] : undefined;
    if (!has) return [];
  }
  return (yield* optionally(exported(budget, key))) ?? ((yield* isMissing(budget, key)) ? [] : undefined);
}

/** It calls no method, so that it runs in constrained language mode too. Names come by variables, and stay text. */
const SCRIPT = `
$ErrorActionPreference = 'Stop';
$found = @{};
foreach ($root in $env:PREFDICT_KEYS -split '\\n') {
  try {
    $top = Get-Item -LiteralPath ('Registry::' + $root);
    $found[$root] = @(foreach ($key in @($top) + @(Get-ChildItem -LiteralPath $top.PSPath -Recurse)) {
      $values = @(foreach ($name in $key.Property) {
        if ($name -eq '(default)') { continue };
        $data = (Get-ItemProperty -LiteralPath $key.PSPath).$name;
        if ($data -is [string]) { @{ name = $name; type = 'text'; data = [string]$data } }
        elseif ($data -is [string[]]) { @{ name = $name; type = 'lines'; data = [string[]]@($data | ForEach-Object { $_ }) } }
        elseif ($data -is [int] -or $data -is [uint32]) { @{ name = $name; type = 'dword'; data = [string]([long]$data -band 4294967295) } }
        elseif ($data -is [long] -or $data -is [uint64]) { @{ name = $name; type = 'qword'; data = [string]$data } }
        else { @{ name = $name; type = 'binary' } }
      });
      @{ path = $key.Name; values = $values }
    })
  } catch {
    if ($_.CategoryInfo.Category -eq 'ObjectNotFound' -and -not (Test-Path -LiteralPath ('Registry::' + $root))) { $found[$root] = @() }
  }
};
ConvertTo-Json -InputObject $found -Depth 8 | Set-Content -LiteralPath $env:PREFDICT_FILE -Encoding Unicode`;

function* readByPowerShell(
  budget: TimeBudget,
  keys: readonly string[],
): IoTask<Partial<Record<string, RegistryKey[]>>> {
  const args = ['-NoProfile', '-NonInteractive', '-Command', SCRIPT.replace(/\n */g, ' ')];
  const text = yield* outputOf((file) =>
    run(budget, POWERSHELL, args, { PREFDICT_KEYS: keys.join('\n'), PREFDICT_FILE: file }),
  );
  return JSON.parse(text) as Record<string, RegistryKey[]>;
}

/** Reads keys under `Software\Policies`, by the way that took the fewest processes the last time. */
export class RegistryReader {
  private readonly keys: readonly string[];
  private last: readonly Found[] = [];
  /** The policy "Prevent access to registry editing tools" stops reg.exe even from reading. PowerShell is slower. */
  private isRegBlocked = false;

  constructor(keys: readonly string[]) {
    this.keys = keys;
  }

  /** One for each key. It never throws. */
  *read(): IoTask<readonly Found[]> {
    const { keys, last, isRegBlocked } = this;
    const budget = new TimeBudget();
    const first = isRegBlocked ? yield* optionally(readByPowerShell(budget, keys)) : undefined;
    const found: Found[] = [];
    for (const [index, key] of keys.entries())
      found.push(first?.[key] ?? (yield* readByReg(budget, key, !!last[index]?.length)));
    const rest =
      !isRegBlocked && found.includes(undefined) ? yield* optionally(readByPowerShell(budget, keys)) : undefined;
    this.isRegBlocked = !!(first ?? rest);
    return (this.last = keys.map((key, index) => found[index] ?? rest?.[key]));
  }
}

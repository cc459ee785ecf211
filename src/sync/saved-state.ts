// What a machine remembers of sync. Its processes share it, and take turns.
import { dirname } from 'node:path';
import { isPlainObject } from '../base/json.js';
import { writeCompanion } from '../fs/atomic-write.js';
import { codeOf, quietly } from '../fs/errno.js';
import { readFile } from '../fs/io.js';
import { runLater } from '../fs/io-task.js';
import { withLock, type RequireLock } from '../fs/lock.js';
import { makeFolder } from '../fs/ownership.js';
import type { Named } from './merging/named.js';
import { SharedState } from './merging/shared-state.js';

/** A setting's choice when it was last in step. What differs from this is this machine's own change. */
export interface Base {
  readonly choice?: Named | undefined;
  /** Its last change was made here. */
  readonly isOwn?: boolean | undefined;
  /** It has been kept local since, so it must join again. */
  readonly hasLeft?: boolean | undefined;
}

export interface MachineState {
  readonly version: number;
  readonly shared: SharedState;
  /** By key. A setting that has none is yet to join. */
  readonly bases: Map<string, Base>;
  /** Stands for the remote in which files were last seen. */
  reached?: string | undefined;
  /** The text of the last mark of a lost file that it has heeded. */
  lossMark?: string | undefined;
}

interface Written extends Omit<MachineState, 'bases' | 'shared'> {
  readonly format: 1;
  readonly bases: Record<string, Base>;
  readonly shared: string;
}

function parse(bytes: Buffer): MachineState | undefined {
  const { format, bases, shared, ...rest } = JSON.parse(bytes.toString()) as Written;
  if (format !== 1 || !Number.isInteger(rest.version) || !isPlainObject(bases)) return undefined;
  return { ...rest, shared: new SharedState(Buffer.from(shared, 'base64')), bases: new Map(Object.entries(bases)) };
}

export class SavedState {
  private readonly path: string;
  /** What the file held when it was last read or written. */
  private last: { readonly bytes: Buffer; readonly state: MachineState } | undefined;
  private requireLock: RequireLock | undefined;

  constructor(path: string) {
    this.path = path;
  }

  /** Runs `work` under the lock. It gets undefined if the file is missing or damaged. */
  async use<T>(work: (state: MachineState | undefined) => Promise<T>): Promise<T> {
    let result!: T;
    const locked = async (requireLock: RequireLock): Promise<void> => {
      this.requireLock = requireLock;
      result = await work(await this.read());
    };
    try {
      await runLater(makeFolder(dirname(this.path)));
      await runLater(
        withLock(this.path, function* (requireLock) {
          yield locked(requireLock);
        }),
      );
      return result;
    } catch (error) {
      // It may have been changed half way.
      this.last = undefined;
      throw error;
    }
  }

  /** `update` is its shared state, encoded. */
  async write(state: MachineState, update: Uint8Array): Promise<void> {
    const { version, reached, lossMark, bases } = state;
    const shared = Buffer.from(update).toString('base64');
    const written: Written = { format: 1, version, reached, lossMark, bases: Object.fromEntries(bases), shared };
    const bytes = Buffer.from(JSON.stringify(written));
    if (!this.last?.bytes.equals(bytes)) {
      await runLater(this.requireLock!());
      await runLater(writeCompanion(this.path, bytes));
    }
    this.last = { bytes, state };
  }

  private async read(): Promise<MachineState | undefined> {
    const bytes = await runLater(readFile(this.path)).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
    });
    if (!bytes || !this.last?.bytes.equals(bytes)) {
      const state = bytes && quietly(() => parse(bytes));
      this.last = state ? { bytes, state } : undefined;
    }
    return this.last?.state;
  }
}

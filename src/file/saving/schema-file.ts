import { dirname, join, parse } from 'node:path';
import type { Engine } from '../../store/engine.js';
import { allows } from '../../store/layer-stack.js';
import { dataOf, type Document } from '../../formats/document.js';
import { fileSchema } from '../../tools/reference/json-schema.js';
import { writeCompanion } from '../../fs/atomic-write.js';
import { isForeignFile } from '../state/own-file.js';
import type { Ownership } from '../../fs/ownership.js';
import { optionally, type IoTask } from '../../fs/io-task.js';
import { stat } from '../../fs/io.js';

/** The JSON Schema beside a settings file, from which editors complete and check it. */
export class SchemaFile {
  /** The value of `$schema` in the settings file. */
  readonly link: string;
  private readonly path: string;
  private readonly engine: Engine;
  private keysWritten: number | undefined;

  constructor(settingsPath: string, engine: Engine) {
    const name = `${parse(settingsPath).name}.schema.json`;
    this.link = `./${encodeURIComponent(name)}`;
    this.path = join(dirname(settingsPath), name);
    this.engine = engine;
  }

  /** Writes it if the document links to it: once in a run, and again when keys are added or it is deleted. */
  *update(document: Document, like: Ownership | undefined): IoTask {
    const { catalog, user } = this.engine;
    const { size } = catalog.slots;
    if (dataOf(document).$schema !== this.link || (this.keysWritten === size && (yield* optionally(stat(this.path)))))
      return;
    const schema = fileSchema(catalog, (key) => allows(user, key));
    const bytes = Buffer.from(`${JSON.stringify(schema, null, 2)}\n`);
    // A project may have written a schema of its own under this name.
    const opening = JSON.stringify({ ...schema, properties: undefined }).slice(0, -1);
    // The settings are saved. The schema only helps editors, and the next run writes it again.
    if (!(yield* isForeignFile(this.path, opening))) yield* optionally(writeCompanion(this.path, bytes, like));
    this.keysWritten = size;
  }
}

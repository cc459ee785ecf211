import type { Catalog } from '../../store/catalog.js';
import { CheckedDict, ENGINE } from '../../store/api/checked-dict.js';
import type { JsonObject } from '../../base/json.js';
import type { FormatName } from '../../formats/format.js';
import { formatNamed } from '../../formats/index.js';
import { fileSchema } from './json-schema.js';
import { markdownFor } from './markdown.js';
import { helpFor, templateFor } from './plain-text.js';

export { fromJsonSchema, type FromJsonSchemaOptions } from './from-schema/prototype.js';

// Each function below takes a prototype, or a CheckedDict where side tables or addKey have added to it.

interface ReferenceOptions {
  /** The prefix given to `envLayer`. With it, each setting's variable is listed. */
  readonly envPrefix?: string | undefined;
}

function catalogOf(source: object): Catalog {
  return (ENGINE in source ? (source as CheckedDict) : new CheckedDict({ defaults: source }))[ENGINE].catalog;
}

/** The JSON Schema (draft 7) of a settings file. */
export function toJsonSchema(source: object): JsonObject {
  return fileSchema(catalogOf(source));
}

/** A reference page with a section for each group. Hidden settings are left out. */
export function toMarkdown(source: object, options: ReferenceOptions = {}): string {
  return markdownFor(catalogOf(source), options.envPrefix);
}

/** Text for an app's `--help`: the flags that `argvLayer` takes, and the variables that `envLayer` does. */
export function toHelp(source: object, options: ReferenceOptions = {}): string {
  return helpFor(catalogOf(source), options.envPrefix);
}

/**
 * A settings file with every entry commented out. Any one line can be uncommented by itself. An app that has migrations
 * gives its store, so that the file gets its `$version`.
 */
export function toTemplate(source: object, format: FormatName = 'json'): string {
  return templateFor(catalogOf(source), formatNamed(format));
}

// Apart from json.ts, which throws errors whose reasons hold such data.

export type Json = string | number | boolean | null | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [key: string]: Json;
}

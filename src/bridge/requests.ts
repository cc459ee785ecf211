import { validate, type Schema } from '@cfworker/json-schema';
import { MAX_REQUEST_LENGTH, type Request } from './protocol.js';
import type { Op } from '../store/changes/ops.js';

const text: Schema = { type: 'string' };
const flag: Schema = { type: 'boolean' };
const listOf = (items: Schema): Schema => ({ type: 'array', items });
const fields = (required: Record<string, Schema>, optional?: Record<string, Schema>): Schema => ({
  required: Object.keys(required),
  properties: { ...required, ...optional },
});

const byKey = (value: Schema | true): Schema =>
  listOf({ type: 'array', prefixItems: [text, value], minItems: 2, maxItems: 2 });

const neighbour: Schema = { type: ['integer', 'null'] };
const steps = listOf({ type: ['string', 'integer'] });
const kind = (name: Op['kind'], required: Record<string, Schema> = {}, optional?: Record<string, Schema>): Schema =>
  fields({ kind: { const: name }, at: steps, ...required }, optional);
const OP: Schema = {
  type: 'object',
  anyOf: [
    kind('set', { value: {} }, { only: { const: 'ifMissing' } }),
    kind('insert', { value: {}, before: neighbour }, { after: neighbour }),
    kind('remove'),
    kind('move', { before: neighbour }),
  ],
};

const edit = byKey(listOf(OP));

/** By `op`. */
const REQUESTS = new Map<unknown, Schema>([
  ['write', fields({ set: byKey(true), reset: listOf(text), onlyChanges: flag }, { edit })],
  ['secret', fields({ key: text, value: text }, { at: steps })],
  ['seal', fields({ key: text, at: steps, value: text, edit })],
  ['preview', fields({ edit })],
  ['export', {}],
  ['import', fields({ data: {}, merge: flag })],
  ['recording', fields({ isOn: flag })],
  ['keep', fields({ occasion: { enum: ['reset', 'import'] } })],
  ['sync', {}],
  ['call', fields({ name: text }, { argument: text })],
]);

/** Checks a message from a replica. With no `request` it is malformed, and with no `id` it cannot even be answered. */
export function parseRequest(json: unknown): { id?: number | undefined; request?: Request | undefined } {
  if (typeof json !== 'string' || json.length > MAX_REQUEST_LENGTH) return {};
  try {
    const message = JSON.parse(json) as Request & { id: number };
    if (!Number.isSafeInteger(message.id)) return {};
    const isValid = validate(message, REQUESTS.get(message.op) ?? false, '2020-12', {}).valid;
    return { id: message.id, request: isValid ? message : undefined };
  } catch {
    return {};
  }
}

import { onFirstUse } from './test-runner.js';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- loading it would slow every start
const crypto = onFirstUse(() => require('node:crypto') as typeof import('node:crypto'));

/** A short name that stands for a text. */
export function digestOf(text: string): string {
  return crypto().createHash('sha256').update(text).digest('hex').slice(0, 12);
}

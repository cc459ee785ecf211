// One cold start. Prints the time from before the import to the first value, and the heap in use afterwards.
import { SUBJECTS } from './subjects.mjs';

const [subject, dir, size] = process.argv.slice(2);
globalThis.gc();
const before = process.memoryUsage().heapUsed;
const started = performance.now();
const { store } = await SUBJECTS[subject](dir, Number(size));
if (store.get('g0.k1') !== 1) throw new Error('The file was not read');
const ms = performance.now() - started;
globalThis.gc();
process.stdout.write(JSON.stringify({ ms, heap: process.memoryUsage().heapUsed - before, kept: typeof store }), () =>
  process.exit(),
);

// One cold start. It prints the time from before the import to the first value, or with --expose-gc the heap that the
// open store holds. The two are apart because a V8 flag makes Node compile its own modules again, and slows every import.
import { SUBJECTS } from './subjects.mjs';

const [subject, dir, size] = process.argv.slice(2);
const measure = globalThis.gc ? () => (globalThis.gc(), process.memoryUsage().heapUsed) : () => performance.now();
const before = measure();
const { store } = await SUBJECTS[subject](dir, Number(size));
if (store.get('g0.k1') !== 1) throw new Error('The file was not read');
const used = measure() - before;
process.stdout.write(String(used), () => process.exit());

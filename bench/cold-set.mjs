// Prints the time of one `set`, over the first 500 of a new process.
import { keysOf, SUBJECTS } from './subjects.mjs';

const CALLS = 500;
const [subject, dir, size] = process.argv.slice(2);
const { store } = await SUBJECTS[subject](dir, Number(size));
const keys = keysOf(Number(size));
const start = performance.now();
for (let call = 0; call < CALLS; call++) store.set(keys[(call * 7) % keys.length], call + 2);
process.stdout.write(String((performance.now() - start) / CALLS), () => process.exit());

import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { compile } from './support/compile.js';

it('accepts right keys and values, and fails to compile wrong ones', () => {
  const files = readdirSync(new URL('types', import.meta.url)).map((name) => [`test/types/${name}`, undefined]);
  expect(compile(Object.fromEntries(files)).errors).toEqual([]);
});

it('completes and checks 2,000 keys with a bounded amount of work', () => {
  const group = Array.from({ length: 20 }, (_, key) => `k${key}: setting(${key}, { range: [0, 99] })`).join();
  const source = `
    import { ConfigDict, setting } from 'prefdict';
    import { useSetting } from 'prefdict/react';
    import { connectSettings } from 'prefdict/renderer';
    const defaults = { ${Array.from({ length: 100 }, (_, index) => `g${index}: { ${group} }`).join()} };
    const config = new ConfigDict('big', { defaults });
    config.update({ 'g1.k1': 1, g2: { k2: 2 } });
    const size: number = useSetting(connectSettings<typeof defaults>('big'), 'g50.k5')[0];
    // @ts-expect-error no such key
    config.set('g99.k20', size);
    config.get('g99.k19');`;
  const { errors, program, completionsAt } = compile({ 'test/big.ts': source });
  expect(errors).toEqual([]);
  // A count, not a time, so that it means the same on every machine. The compiler gives up at five million.
  expect(program.getInstantiationCount()).toBeLessThan(400_000);
  expect(completionsAt('test/big.ts', source.lastIndexOf('g99'))).toHaveLength(2100);
});

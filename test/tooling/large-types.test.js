import { expect, it } from 'vitest';
import { compile } from '../support/compile.js';

it('completes and checks 2,000 keys with a bounded amount of work', { timeout: 300_000 }, () => {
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

it('checks paths into 200 collections among 2,000 keys with a bounded amount of work', { timeout: 300_000 }, () => {
  const group = Array.from({ length: 18 }, (_, key) => `k${key}: setting(${key}, { range: [0, 99] })`).join();
  const item = (index) => `{ url${index}: '', port: setting(1, { range: [0, 9] }), tls: { on: false } }`;
  const groupAt = (index) => `g${index}: { ${group}, list: listOf(${item(index)}), map: mapOf(${item(index)}) }`;
  const source = `
    import { ConfigDict, listOf, mapOf, setting } from 'prefdict';
    const defaults = { ${Array.from({ length: 100 }, (_, index) => groupAt(index)).join()} };
    const config = new ConfigDict('big', { defaults });
    config.update({ 'g1.list.0.port': 1, g2: { list: [{ port: 2 }] } });
    config.update((draft) => draft.g3.list.push({ port: 3 }));
    config.set('g50.map.a.tls.on', config.get('g51.map.b.tls.on'));
    // @ts-expect-error no such field
    config.set('g99.list.0.prot', 1);`;
  const { errors, program } = compile({ 'test/big.ts': source });
  expect(errors).toEqual([]);
  expect(program.getInstantiationCount()).toBeLessThan(1_000_000);
});

// Documents that take longer to arrive than a member may stay silent.
import { expect, it } from 'vitest';
import { clientOf, reaches, relayTo, useFleet } from './support.js';

const fleet = useFleet();
const large = (fontSize) => JSON.stringify({ editor: { fontSize }, name: 'x'.repeat(500_000) });
/** Longer than `reaches` waits. */
const arrives = (config, size) => expect.poll(() => config.get('editor.fontSize'), { timeout: 120_000 }).toBe(size);

it.each([
  ['the watch', 600_000],
  ['a heartbeat that overtakes the watch', 500],
])('reads a large document over a slow link, and hears of the next by %s', async (_, heartbeat) => {
  const relay = await relayTo(fleet.hosts[0], () => ({ bytesPerSecond: 125_000 }));
  await fleet.put(large(20));
  const config = fleet.open({ client: clientOf([relay.url]), heartbeat });
  await reaches(config, 20);
  await fleet.put(large(21));
  await reaches(config, 21);
  expect([config.problems, relay.connections]).toEqual([[], 1]);
});

it('gives up a transfer that falls silent, and allows the next one longer', async () => {
  const relay = await relayTo(fleet.hosts[0], (nth) =>
    nth === 1 ? { silentAfter: 100_000 } : { bytesPerSecond: 20_000 },
  );
  await fleet.put(large(20));
  const config = fleet.open({ client: clientOf([relay.url]) });
  await arrives(config, 20);
  expect([config.problems, relay.connections]).toEqual([[], 2]);
});

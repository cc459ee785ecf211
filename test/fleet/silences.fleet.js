// Faults that break no connection, so that a watch alone would never notice them.
import { once } from 'node:events';
import timers from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { sleep } from '../support/index.js';
import { clientOf, codesOf, deadHost, eventually, reaches, relayTo, sized, useFleet } from './support.js';

const fleet = useFleet();

it('reports a member that has no leader, until it has one', async () => {
  await fleet.put(sized(20));
  const config = fleet.open({ client: clientOf([fleet.hosts[0]]), heartbeat: 500 });
  await reaches(config, 20);
  await Promise.all(fleet.members.slice(1).map((member) => member.kill()));
  await eventually(() => expect(codesOf(config)).toEqual(['unreadable']));
  await fleet.start();
  await eventually(() => expect(codesOf(config)).toEqual([]));
  expect(config.heard).toHaveLength(1);
});

it('gives up a connection that is silently dead, and makes another', async () => {
  const relay = await relayTo(fleet.hosts[0]);
  await fleet.put(sized(20));
  const config = fleet.open({ client: clientOf([relay.url]), heartbeat: 500 });
  await reaches(config, 20);
  relay.silence();
  await fleet.put(sized(21));
  await reaches(config, 21);
  expect(relay.connections).toBeGreaterThan(1);
  expect(config.problems).toEqual([]);
});

it('passes over a member that hangs, at start and later', async () => {
  const [hung, later] = [await relayTo(), await relayTo(fleet.hosts[0])];
  await fleet.put(sized(20));
  // With so rare a heartbeat, only the watch can bring the second document in time.
  const starting = Array.from({ length: 6 }, () =>
    fleet.open({ client: clientOf([hung.url, fleet.hosts[1]]), heartbeat: 600_000 }),
  );
  const running = Array.from({ length: 6 }, () =>
    fleet.open({ client: clientOf([later.url, fleet.hosts[1]]), heartbeat: 500 }),
  );
  const allReach = (size) => Promise.all([...starting, ...running].map((config) => reaches(config, size)));
  await allReach(20);
  later.silence();
  await fleet.put(sized(21));
  await allReach(21);
});

it('spreads the retries of a fleet, and slows them down', async () => {
  const host = await deadHost();
  // The waits that each layer asks for, by the signal that would end them.
  const waits = new Map();
  const spy = vi.spyOn(timers, 'setTimeout').mockImplementation((ms, _, { signal }) => {
    waits.set(signal, [...(waits.get(signal) ?? []), ms]);
    return waits.get(signal).length < 3 ? sleep(1) : once(signal, 'abort');
  });
  onTestFinished(() => spy.mockRestore());
  for (let count = 0; count < 30; count++) {
    // With no retry or circuit breaker in the client, each call is one try of the layer's.
    const plain = { execute: async (call) => call() };
    const faultHandling = { global: plain, host: () => plain };
    fleet.open({ client: clientOf([host], { faultHandling }) });
  }
  const thirdOf = () => [...waits.values()].flatMap((each) => each[2] ?? []);
  await eventually(() => expect(thirdOf()).toHaveLength(30));
  const thirdWaits = thirdOf();
  expect(Math.max(...thirdWaits)).toBeGreaterThan(1000);
  expect(Math.max(...thirdWaits) - Math.min(...thirdWaits)).toBeGreaterThan(800);
});

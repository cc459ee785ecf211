import { connectSettings } from '../../dist/esm/renderer.js';

const started = performance.now();
const settings = connectSettings('bench');
globalThis.connectMs = performance.now() - started;

const carriers = {
  floor: () => globalThis.relay,
  prefdict: (from, to) => ({
    send: (value) => settings.set(to, value),
    on: (heard) => settings.subscribe(from, heard),
  }),
};

/** This window sends back whatever it hears. */
globalThis.echo = () => {
  for (const { send, on } of Object.values(carriers).map((carrier) => carrier('g0.k0', 'g0.k1'))) on(send);
};

let count = 1;
let answered;
const lines = {};

/** The time for one hop from window to window: half of a round trip to the echoing window. */
globalThis.timeHop = async (name, trips) => {
  if (!lines[name]) (lines[name] = carriers[name]('g0.k1', 'g0.k0')).on(() => answered());
  const started = performance.now();
  for (let trip = 0; trip < trips; trip++) {
    await new Promise((resolve) => {
      answered = resolve;
      lines[name].send(++count);
    });
  }
  return (performance.now() - started) / trips / 2;
};

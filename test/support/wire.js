import { connectPort, servePort } from 'prefdict/bridge';

/** A pair of ports whose messages move only when told to, so that a test decides every delay. */
export async function connectByHand(dict, options) {
  const lane = () => ({
    queue: [],
    step() {
      if (this.queue.length) this.listener({ data: this.queue.shift() });
    },
  });
  const [up, down] = [lane(), lane()];
  const port = (out, into) => ({
    postMessage: (text) => out.queue.push(text),
    addEventListener: (type, listener) => type === 'message' && (into.listener = listener),
  });
  const drain = () => {
    while (up.queue.length || down.queue.length) for (const each of [up, down]) each.step();
  };
  const stop = servePort(dict, port(down, up), options);
  const connecting = connectPort(port(up, down));
  drain();
  return { replica: await connecting, up, down, drain, stop };
}

/** A replica whose messages move by themselves, each in a turn of its own. `settled` waits until none is left. */
export async function connectLive(dict, options) {
  const wire = await connectByHand(dict, options);
  const traffic = [];
  for (const lane of [wire.up, wire.down]) {
    lane.queue.push = (text) => {
      traffic.push(text);
      setImmediate(() => lane.listener({ data: text }));
    };
  }
  const settled = async () => {
    for (let seen = -1; seen !== traffic.length; await new Promise(setImmediate)) seen = traffic.length;
  };
  return { ...wire, traffic, settled };
}

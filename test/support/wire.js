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

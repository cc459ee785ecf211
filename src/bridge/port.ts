/** A MessagePort, a Worker or a `parentPort` of the web or of Node, or Electron's port, utility process or `parentPort`. */
export interface Port {
  postMessage(message: string): void;
  start?(): void;
  addEventListener?(type: string, listener: (event: object) => void): void;
  on?(type: never, listener: (event: object) => void): unknown;
}

/** Starts each of our messages, since the app may send its own on the same channel. The number is a `Link`'s `storeGeneration`. */
const MARK = /^\{"prefdict":(\d+),/;

/** Tells a child that it is served from now on. If it has asked already, nobody may have heard. */
export const SERVING = '{"serving":true}';
/** Its answer, while it waits for its snapshot. */
export const WAITING = '{"waiting":true}';
export const FIRST_REQUEST = '{"id":1,"op":"sync"}';

export function requirePort(port: Port, caller: string): void {
  const { postMessage, addEventListener, on, mainFrame, sendSync } = Object(port) as Record<string, unknown>;
  // A WebContents and ipcRenderer have these members too, with another meaning.
  if (typeof postMessage === 'function' && typeof (addEventListener ?? on) === 'function' && !mainFrame && !sendSync)
    return;
  throw new TypeError(`${caller} needs a MessagePort, a Worker, a utility process or a parentPort`);
}

/** Whether this is a Worker or a utility process. Unlike a port, it keeps no messages for a listener that comes late. */
export function isChild(port: Port): boolean {
  return 'terminate' in port || 'kill' in port;
}

export function post(port: Port, text: string, storeGeneration = 0): void {
  port.postMessage(`{"prefdict":${storeGeneration},${text.slice(1)}`);
}

/** Hears our own messages. */
export function listen(port: Port, received: (text: string, storeGeneration: number) => void, ended: () => void): void {
  const add = (port.addEventListener ?? port.on)!.bind(port) as (
    type: string,
    listener: (event: unknown) => void,
  ) => void;
  add('message', (event) => {
    // Node's Worker and a utility process give the message itself, and the others an event.
    const data = typeof event === 'string' ? event : (event as { data?: unknown } | null | undefined)?.data;
    if (typeof data !== 'string') return;
    const mark = MARK.exec(data);
    if (mark) received(`{${data.slice(mark[0].length)}`, Number(mark[1]));
  });
  add('close', ended);
  // A port of the app's own making may know no other events than a MessagePort's.
  if (isChild(port)) add('exit', ended);
  port.start?.();
}

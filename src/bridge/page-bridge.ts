/** The page's global. */
export const GLOBAL = 'prefdict';

/** All that the preload gives a page. */
export interface PageBridge {
  /** `receive` is called with no text when another store is about to take over. */
  connect(
    this: void,
    name: string,
    receive: (text?: string) => void,
  ): { snapshot: string; send: (text: string) => void };
}

/** What `connect` gives in place of a snapshot. */
export function refusal(message: string): string {
  return JSON.stringify({ error: { code: 'forbidden', message } });
}

/**
 * One replica's end of a `Link`. It marks each request with the generation of the store that the replica showed at the time.
 */
export class LinkEnd {
  storeGeneration: number;
  private readonly deliver: (text?: string) => void;

  constructor(deliver: (text?: string) => void, storeGeneration = 0) {
    this.deliver = deliver;
    this.storeGeneration = storeGeneration;
  }

  receive(text: string, storeGeneration: number): void {
    // In this order, so that a listener's write is marked for the store whose values it saw.
    if (storeGeneration !== this.storeGeneration) this.deliver();
    this.storeGeneration = storeGeneration;
    this.deliver(text);
  }
}

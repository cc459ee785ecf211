import { Connection, type Actions, type Grant, type ServedStore } from './connection.js';
import type { Update } from './protocol.js';
import { parseRequest } from './requests.js';

/** What one replica is given. */
export interface ServeConfig {
  readonly served: ServedStore;
  readonly grant: Grant;
  readonly actions?: Actions | undefined;
}

/** Main's tie to one replica. It outlasts a store: each one that it leads to has a `Connection`, and a number of its own. */
export class Link {
  storeGeneration = 0;
  private readonly post: (text: string, storeGeneration: number) => void;
  private config: ServeConfig;
  private connection: Connection;

  constructor(config: ServeConfig, post: (text: string, storeGeneration: number) => void) {
    this.post = post;
    this.config = config;
    this.connection = this.connect();
  }

  get isClosed(): boolean {
    return this.connection.isClosed;
  }

  snapshot(): string {
    return this.connection.snapshot();
  }

  /** Sends the replica a snapshot of what it is served from now on. */
  follow(config: ServeConfig): void {
    this.close();
    if (config.served.engine !== this.config.served.engine) this.storeGeneration++;
    this.config = config;
    this.connection = this.connect();
    this.post(this.snapshot(), this.storeGeneration);
  }

  receive(text: unknown, storeGeneration: unknown = 0): void {
    if (storeGeneration === this.storeGeneration) return this.connection.receive(text);
    const { id } = parseRequest(text);
    if (id === undefined) return;
    const message = 'Another store has taken the place of these settings';
    const answer: Update = { id, error: { code: 'disconnected', message, reason: { code: 'disconnected' } } };
    this.post(JSON.stringify(answer), this.storeGeneration);
  }

  /** Carries out a request from a replica that has gone, on a link that is closed. Nothing is sent back. */
  receiveLast(text: unknown, storeGeneration: unknown = 0): void {
    if (storeGeneration !== this.storeGeneration) return;
    const connection = new Connection(this.config.served, () => undefined, this.config.grant);
    connection.receive(text);
    connection.close();
  }

  /** Stops sending changes. A late request is still answered, with a refusal. */
  close(): void {
    this.connection.close();
  }

  private connect(): Connection {
    const { storeGeneration } = this;
    const { served, grant, actions } = this.config;
    // A slow answer from an earlier store means nothing to the replica any more.
    return new Connection(
      served,
      (text) => storeGeneration === this.storeGeneration && this.post(text, storeGeneration),
      grant,
      actions,
    );
  }
}

import { Link, type ServeConfig } from './link.js';
import { FIRST_REQUEST, isChild, listen, post, SERVING, WAITING, type Port } from './port.js';

/** Answers on one port for each store that is served there in turn. With a listener for each, all would answer. */
export class PortServer {
  private readonly port: Port;
  private config: ServeConfig;
  private link: Link;
  private hasReplica = false;

  constructor(port: Port, config: ServeConfig) {
    this.port = port;
    this.config = config;
    this.link = this.newLink();
    listen(port, this.received, this.ended);
    if (isChild(port)) post(port, SERVING);
  }

  follow(config: ServeConfig): void {
    this.config = config;
    if (this.hasReplica) this.link.follow(config);
    else this.link = this.newLink();
  }

  /** Does nothing once another config has taken over. */
  stop(config: ServeConfig): void {
    if (config === this.config) this.link.close();
  }

  private newLink(): Link {
    return new Link(this.config, (text, storeGeneration) => post(this.port, text, storeGeneration));
  }

  private readonly received = (text: string, storeGeneration: number): void => {
    const isFirst = text === FIRST_REQUEST || (text === WAITING && !this.hasReplica);
    this.hasReplica = true;
    // A new replica has seen no store yet, so it cannot mean an earlier one.
    if (isFirst) this.link.receive(FIRST_REQUEST, this.link.storeGeneration);
    else if (text !== WAITING) this.link.receive(text, storeGeneration);
  };

  private readonly ended = (): void => {
    this.hasReplica = false;
    this.link.close();
  };
}

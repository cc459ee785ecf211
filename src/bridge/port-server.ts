import { Link, type Terms } from './link.js';
import { FIRST_REQUEST, isChild, listen, post, SERVING, WAITING, type Port } from './port.js';

/** Answers on one port for each store that is served there in turn. With a listener for each, all would answer. */
export class PortServer {
  private readonly port: Port;
  private terms: Terms;
  private link: Link;
  private hasReplica = false;

  constructor(port: Port, terms: Terms) {
    this.port = port;
    this.terms = terms;
    this.link = this.newLink();
    listen(port, this.received, this.ended);
    if (isChild(port)) post(port, SERVING);
  }

  follow(terms: Terms): void {
    this.terms = terms;
    if (this.hasReplica) this.link.follow(terms);
    else this.link = this.newLink();
  }

  /** Does nothing once other terms have taken over. */
  stop(terms: Terms): void {
    if (terms === this.terms) this.link.close();
  }

  private newLink(): Link {
    return new Link(this.terms, (text, era) => post(this.port, text, era));
  }

  private readonly received = (text: string, era: number): void => {
    const isFirst = text === FIRST_REQUEST || (text === WAITING && !this.hasReplica);
    this.hasReplica = true;
    // A new replica has seen no store yet, so it cannot mean an earlier one.
    if (isFirst) this.link.receive(FIRST_REQUEST, this.link.era);
    else if (text !== WAITING) this.link.receive(text, era);
  };

  private readonly ended = (): void => {
    this.hasReplica = false;
    this.link.close();
  };
}

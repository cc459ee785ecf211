/** Runs pieces of work one at a time, in the order that they were asked for. One that fails holds up no other. */
export class Turns {
  /** Settles when all the work so far has. Undefined while there is none. */
  idle: Promise<unknown> | undefined;

  run<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const result = (this.idle ?? Promise.resolve()).then(work);
    const done = (): void => void (this.idle === idle && (this.idle = undefined));
    const idle = (this.idle = result.then(done, done));
    return result;
  }
}

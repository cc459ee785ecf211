// All that we use of etcd3 beyond its public types. Our calls go over the client's connections and through its fault
// handling, but past its login: in 1.1.2 that waits for ever at a silent host, and leaks a channel with each try.
import type { IAuthenticateResponse, IOptions, Namespace } from 'etcd3';

export type CallOptions = NonNullable<Parameters<Namespace['kv']['range']>[1]>;

interface Authenticator {
  readonly constructor: new (options: IOptions) => Authenticator;
  getMetadata(): Promise<{ set(name: string, value: string): void }>;
}

interface Pool {
  readonly hosts: readonly object[];
  readonly authenticator: Authenticator;
  readonly mockImpl?: object | null;
  shuffledHosts(): Iterator<object, never>;
  exec(service: string, method: string, request: object, options: CallOptions): Promise<unknown>;
}

interface Insides {
  readonly options?: IOptions;
  readonly pool?: Partial<Pool>;
}

/** The client's services, for one call with one token. */
export interface Route {
  readonly kv: Namespace['kv'];
  readonly watchClient: Namespace['watchClient'];
  authenticate(request: object, options: CallOptions): Promise<IAuthenticateResponse>;
  /** Has later calls try first the member that this one went to last. */
  preferMember(): void;
}

const isKnownPool = (pool: Partial<Pool> | undefined): pool is Pool =>
  !!(pool?.hosts && pool.authenticator && pool.shuffledHosts && pool.exec);

/** Changes nothing in the original, which stays the app's. */
const variantOf = <T extends object>(original: T, changes: object): T =>
  Object.assign(Object.create(original) as T, changes);

/** The same for a client and all its namespaces. */
export const identityOf = (client: Namespace): object => (client as unknown as Insides).pool ?? client;

/** The members that one client lists. A client whose insides are not those of 1.1 is called as it is, and logs in itself. */
export class Members {
  readonly options: IOptions | undefined;
  private readonly pool: Pool | undefined;
  /** Otherwise a login, a read and a watch might each wait for the same silent member. */
  private preferred: object | undefined;

  constructor(client: Namespace) {
    const { options, pool } = client as unknown as Insides;
    this.options = options;
    this.pool = isKnownPool(pool) ? pool : undefined;
  }

  /** Whom to log in as. Under `client.mock()`, etcd3 makes no login either. */
  get auth(): IOptions['auth'] {
    return this.pool && !this.pool.mockImpl ? this.options?.auth : undefined;
  }

  forgetPreferred(): void {
    this.preferred = undefined;
  }

  route({ kv, watchClient }: Namespace, token: string | undefined): Route {
    const { pool } = this;
    let member: object | undefined;
    const view =
      pool &&
      variantOf(pool, {
        authenticator: { getMetadata: () => metadataWith(token, pool), invalidateMetadata: () => undefined },
        shuffledHosts: () => inTurn(pool, this.preferred, (next) => (member = next)),
      });
    return {
      kv: view ? variantOf(kv, { client: view }) : kv,
      watchClient: view ? variantOf(watchClient, { client: view }) : watchClient,
      authenticate: (request, options) =>
        view!.exec('Auth', 'authenticate', request, options) as Promise<IAuthenticateResponse>,
      preferMember: () => void (this.preferred = member),
    };
  }
}

/** An authenticator with no user gives empty metadata, of the class in the client's own copy of gRPC. */
async function metadataWith(token: string | undefined, { authenticator }: Pool): Promise<object> {
  const metadata = await new authenticator.constructor({ hosts: [] }).getMetadata();
  if (token) metadata.set('token', token);
  return metadata;
}

/** Round after round: the preferred member, then the others in the client's random order. */
function* inTurn(pool: Pool, preferred: object | undefined, trying: (member: object) => void): Generator<object> {
  const shuffled = pool.shuffledHosts();
  const others = pool.hosts.map(() => shuffled.next().value).filter((member) => member !== preferred);
  for (;;) {
    for (const member of preferred ? [preferred, ...others] : others) {
      trying(member);
      yield member;
    }
  }
}

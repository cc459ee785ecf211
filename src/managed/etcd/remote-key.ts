// The calls to etcd. They use the client's plain RPCs, because its own watcher retries on a timer that outlives it,
// skips revisions as it reconnects, and stalls every later watcher once one is refused.
import type { IKeyValue, IRangeRequest, IRangeResponse, ITxnRequest, Namespace } from 'etcd3';
import { messageOf } from '../../base/errors.js';
import { MEMBER_LIMIT_MS } from './calls.js';
import { sessionOf, type Session } from './session.js';

/** Less than this crosses even a slow link in the time that a member has to answer. */
const LARGE_BYTES = 16_384;

/** What a key holds. One that does not exist has no bytes, and revision 0. */
export interface Held {
  readonly bytes: Buffer;
  /** Of its last change. It is text, since etcd counts in 64 bits. */
  readonly revision: string;
}

const heldIn = (pair: IKeyValue | undefined): Held => ({
  bytes: pair?.value ?? Buffer.alloc(0),
  revision: pair?.mod_revision ?? '0',
});

export function isDenial(error: unknown): boolean {
  return /etcdserver: (permission denied|authentication failed|user name is empty)/.test(messageOf(error));
}

/** Why a call failed, without gRPC's prefixes and notes. */
export function failureText(error: unknown): string {
  const cause = messageOf(error).replace(/^.*etcdserver: |^\d+ [A-Z_]+: |\.? Resolution note:.*/gs, '');
  return `${isDenial(error) ? 'access is denied' : 'etcd is unavailable'} (${cause})`;
}

/** One key, on the app's client. */
export class RemoteKey {
  /** With the prefix of the client's namespace. */
  readonly name: string;
  private readonly client: Namespace;
  private readonly session: Session;
  private readonly key: Buffer;

  constructor(client: Namespace, key: string) {
    this.client = client;
    this.session = sessionOf(client);
    this.key = Buffer.concat([client.prefix, Buffer.from(key)]);
    this.name = this.key.toString();
  }

  /** The read is linearizable, so a member with no leader cannot answer it with old news. */
  async read(signal?: AbortSignal): Promise<Held & { readonly clusterRevision: string }> {
    const { kvs, header } = await this.range({ key: this.key }, signal);
    return { ...heldIn(kvs[0]), clusterRevision: header.revision };
  }

  async readRevision(signal: AbortSignal): Promise<string> {
    const { kvs } = await this.range({ key: this.key, keys_only: true }, signal);
    return heldIn(kvs[0]).revision;
  }

  /** Writes only if the key is still at this revision. Resolves to what it holds afterwards. */
  async replace(revision: string, bytes: Buffer): Promise<Held> {
    const { key, client } = this;
    const params: ITxnRequest = {
      compare: [{ key, target: 'Mod', result: 'Equal', mod_revision: revision }],
      success: [{ request_put: { key, value: bytes } }],
      failure: [{ request_range: { key } }],
    };
    const { succeeded, header, responses } = await this.session.call(client, {
      context: { service: 'KV', method: 'txn', params },
      send: ({ kv }, options) => kv.txn(params, options),
      isLarge: bytes.length > LARGE_BYTES,
    });
    return succeeded ? { bytes, revision: header.revision } : heldIn(responses[0]!.response_range.kvs[0]);
  }

  /** Tells of each change after a revision. It settles when the watch is over, for whatever cause. */
  async watch(after: string, changed: (held: Held) => void, signal: AbortSignal): Promise<void> {
    const { watchClient } = await this.session.route(this.client, signal);
    // The app's default deadline is not meant for a stream.
    const stream = await watchClient.watch({ deadline: Infinity });
    const unanswered = setTimeout(() => {
      this.session.members.forgetPreferred();
      // The client takes a bare cancelling for a failure of the member, and so drops its connections to it.
      stream.cancel();
    }, MEMBER_LIMIT_MS);
    try {
      await new Promise<void>((resolve, reject) => {
        stream.on('error', reject).on('end', resolve);
        if (signal.aborted) return resolve();
        signal.addEventListener('abort', () => resolve());
        stream.on('data', ({ canceled, events }) => {
          clearTimeout(unanswered);
          for (const { type, kv } of events) if (!signal.aborted) changed(heldIn(type === 'Delete' ? undefined : kv));
          if (canceled) resolve();
        });
        stream.write({ create_request: { key: this.key, start_revision: String(BigInt(after) + 1n) } });
      });
    } finally {
      clearTimeout(unanswered);
      // Ended first, it is not held against the member.
      stream.end();
      stream.cancel();
    }
  }

  private range(params: IRangeRequest, signal: AbortSignal | undefined): Promise<IRangeResponse> {
    const context = { service: 'KV', method: 'range', params };
    return this.session.call(this.client, { context, send: ({ kv }, options) => kv.range(params, options) }, signal);
  }
}

// A real etcd cluster on loopback, for the tests and the benchmark.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { etcdBinary } from './etcd-binary.mjs';

const START_LIMIT_MS = 45_000;

// No `exit` listener runs when a signal ends the process, so the members would outlive it.
for (const signal of ['SIGINT', 'SIGTERM'])
  process.once(signal, () => process.listenerCount(signal) || process.exit(1));

/** A port is free from when it is found until its member listens, so each test worker draws from a range of its own. */
const PORTS_EACH = 200;
/** Above 10080, the highest port that `fetch` refuses. */
const FIRST_PORT = 10_100 + (Number(process.env.VITEST_POOL_ID ?? 0) % 100) * PORTS_EACH;

/** Below the ports that systems give to outgoing connections, one of which could take that of a stopped member. */
async function holdFreePort() {
  for (;;) {
    const server = createServer().listen(FIRST_PORT + Math.floor(Math.random() * PORTS_EACH), '127.0.0.1');
    try {
      await once(server, 'listening');
      return server;
    } catch (error) {
      if (error.code !== 'EADDRINUSE' && error.code !== 'EACCES') throw error;
    }
  }
}

async function freeUrls(count) {
  const servers = await Promise.all(Array.from({ length: count }, holdFreePort));
  const urls = servers.map((server) => `http://127.0.0.1:${server.address().port}`);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return urls;
}

class Member {
  #child;
  #log = '';

  constructor(url, folder, args) {
    Object.assign(this, { url, folder, args });
  }

  get isRunning() {
    return this.#child?.exitCode === null && this.#child.signalCode === null;
  }

  /** Resolves once it is part of a cluster that has a leader. */
  async start() {
    if (!this.isRunning) {
      // etcd takes options from ETCD_ variables too.
      const env = { PATH: process.env.PATH, ETCD_UNSUPPORTED_ARCH: process.arch };
      this.#child = spawn(etcdBinary(), this.args, { env, stdio: ['ignore', 'ignore', 'pipe'] });
      this.#child.stderr.on('data', (data) => (this.#log = (this.#log + data).slice(-4000)));
    }
    for (const limit = Date.now() + START_LIMIT_MS; this.isRunning && Date.now() < limit; await setTimeout(50)) {
      const answer = await fetch(`${this.url}/health`, { signal: AbortSignal.timeout(2000) }).catch(() => {});
      if (answer?.ok) return;
    }
    throw new Error(`etcd did not start:\n${this.#log}`);
  }

  /** As a crash would. */
  async kill() {
    if (this.#child?.kill('SIGKILL')) await once(this.#child, 'exit');
  }

  async isLeader() {
    return /^etcd_server_is_leader 1/m.test(await (await fetch(`${this.url}/metrics`)).text());
  }
}

/** Starts three members, each with these further flags. */
export async function startCluster(flags = []) {
  const home = mkdtempSync(join(tmpdir(), 'prefdict-etcd-'));
  const urls = await freeUrls(6);
  const [hosts, peers] = [urls.slice(0, 3), urls.slice(3)];
  const members = hosts.map((url, index) => {
    const folder = join(home, `m${index}`);
    return new Member(url, folder, [
      ...[`--name=m${index}`, `--data-dir=${folder}`, ...flags],
      ...[`--listen-client-urls=${url}`, `--advertise-client-urls=${url}`],
      ...[`--listen-peer-urls=${peers[index]}`, `--initial-advertise-peer-urls=${peers[index]}`],
      `--initial-cluster=${peers.map((peer, each) => `m${each}=${peer}`).join(',')}`,
    ]);
  });
  const start = () => Promise.all(members.map((member) => member.start()));
  const kill = () => Promise.all(members.map((member) => member.kill()));
  function discard() {
    void kill();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
  process.once('exit', discard);
  async function remove() {
    await kill();
    process.off('exit', discard);
    discard();
  }
  await start().catch(async (error) => {
    await remove();
    throw error;
  });
  return { hosts, members, start, kill, remove };
}

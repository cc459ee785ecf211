// Real servers to sync through. Each listens on loopback only, and is ended by its `stop`.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { condaPackage } from './conda.mjs';
import { debianPackage } from './debian.mjs';
import { isRoot } from './run.mjs';

export const rcloneBinary = () => join(condaPackage('rclone'), 'bin', 'rclone');

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

async function serve(port, command, args, env) {
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (log += data));
  const ended = once(child, 'exit');
  while (!(await isListening(port))) {
    if (child.exitCode !== null) throw new Error(`${command} ended:\n${log}`);
    await sleep(50);
  }
  return { url: `http://127.0.0.1:${port}`, stop: () => (child.kill(), ended) };
}

/** A lenient WebDAV server: it serves a file while that is half written. */
export async function startRclone(folder, { username, password }) {
  const port = await freePort();
  const where = ['--addr', `127.0.0.1:${port}`, '--user', username, '--pass', password];
  return serve(port, rcloneBinary(), ['--config', '/dev/null', 'serve', 'webdav', folder, ...where]);
}

/** A strict one. */
export async function startApache(folder, { username, password }) {
  const root = debianPackage('apache2-bin', ['libapr1', 'libaprutil1']);
  const port = await freePort();
  const modules = 'mpm_event authz_core authn_core authn_file authz_user auth_basic dav dav_fs'.split(' ');
  const files = join(folder, 'files');
  mkdirSync(files);
  // As root it serves as nobody.
  for (const each of [folder, files]) chmodSync(each, 0o777);
  const hash = createHash('sha1').update(password).digest('base64');
  writeFileSync(join(folder, 'users'), `${username}:{SHA}${hash}\n`);
  const config = `${modules.map((name) => `LoadModule ${name}_module ${root}/usr/lib/apache2/modules/mod_${name}.so`).join('\n')}
    ServerName 127.0.0.1
    Listen 127.0.0.1:${port}
    ${isRoot ? 'User #65534\nGroup #65534' : ''}
    DefaultRuntimeDir ${folder}
    PidFile ${folder}/pid
    ErrorLog ${folder}/errors
    DavLockDB ${folder}/locks
    DavLockDBType sdbm
    DocumentRoot ${files}
    <Directory ${files}>
      Dav On
      AuthType Basic
      AuthName settings
      AuthUserFile ${folder}/users
      Require valid-user
    </Directory>\n`;
  writeFileSync(join(folder, 'apache.conf'), config);
  const env = {
    LD_LIBRARY_PATH: join(root, 'usr', 'lib', `${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-linux-gnu`),
  };
  return serve(port, join(root, 'usr', 'sbin', 'apache2'), ['-f', join(folder, 'apache.conf'), '-DFOREGROUND'], env);
}

/** By default Syncthing calls public hosts, so each of those ways is switched off before it first starts. */
const PRIVATE = `<globalAnnounceEnabled>false</globalAnnounceEnabled><localAnnounceEnabled>false</localAnnounceEnabled>
  <relaysEnabled>false</relaysEnabled><natEnabled>false</natEnabled><crashReportingEnabled>false</crashReportingEnabled>
  <urAccepted>-1</urAccepted><autoUpgradeIntervalH>0</autoUpgradeIntervalH><stunKeepaliveStartS>0</stunKeepaliveStartS>
  <startBrowser>false</startBrowser><reconnectionIntervalS>5</reconnectionIntervalS>`;

/** One Syncthing node for each of these homes. They keep their `folder`s in step. */
export async function startSyncthings(homes) {
  const binary = join(debianPackage('syncthing'), 'usr', 'bin', 'syncthing');
  const env = { STNOUPGRADE: '1' };
  const nodes = [];
  for (const home of homes) {
    const generate = ['generate', `--home=${home}`, '--no-default-folder', '--skip-port-probing'];
    execFileSync(binary, generate, { env: { ...process.env, ...env }, stdio: 'pipe' });
    const [id] = /([A-Z\d]{7}-){7}[A-Z\d]{7}/.exec(readFileSync(join(home, 'config.xml'), 'utf8'));
    nodes.push({ home, id, port: await freePort(), folder: join(home, 'shared') });
  }
  const starting = nodes.map(async ({ home, port, folder }) => {
    mkdirSync(join(folder, '.stfolder'), { recursive: true });
    const config = `<configuration version="36">
      <folder id="shared" path="${folder}" type="sendreceive" rescanIntervalS="2" fsWatcherEnabled="true" fsWatcherDelayS="1">
        <maxConflicts>10</maxConflicts>${nodes.map(({ id }) => `<device id="${id}"/>`).join('')}
      </folder>
      ${nodes.map((node) => `<device id="${node.id}"><address>tcp://127.0.0.1:${node.port}</address></device>`).join('')}
      <gui enabled="false"/>
      <options><listenAddress>tcp://127.0.0.1:${port}</listenAddress>${PRIVATE}</options>
    </configuration>`;
    writeFileSync(join(home, 'config.xml'), config);
    return { folder, ...(await serve(port, binary, ['serve', `--home=${home}`, '--no-browser', '--no-restart'], env)) };
  });
  return Promise.all(starting);
}

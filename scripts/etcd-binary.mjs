import { join } from 'node:path';
import { debianPackage } from './debian.mjs';
import { hasCommand } from './system-packages.mjs';

/** The `etcd` on the PATH, or else Debian's. */
export function etcdBinary() {
  if (hasCommand('etcd')) return 'etcd';
  if (!hasCommand('apt-get')) throw new Error('This needs etcd 3.4 or later on the PATH');
  return join(debianPackage('etcd-server'), 'usr', 'bin', 'etcd');
}

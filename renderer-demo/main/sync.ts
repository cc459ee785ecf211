import { dialog, net } from 'electron';
import { folderRemote, syncSettings, webdavRemote, type Remote, type Sync } from 'prefdict/sync';
import { config } from './config.js';

let sync: Sync | undefined;

function chosenRemote(): Remote | undefined {
  const { through, folder, address, username } = config.get('sync');
  if (through === 'folder' && folder) return folderRemote(folder);
  if (through !== 'webdav' || !address) return undefined;
  return webdavRemote(address, {
    username,
    password: () => config.getSecret('sync.password'),
    fetch: (url, init) => net.fetch(url, init),
  });
}

function restart(): void {
  try {
    const remote = chosenRemote();
    // What is reset while sync is off must not reach the other computers once it is on again.
    void (remote ? sync?.stop() : sync?.leave());
    sync = remote && syncSettings(config, { remote });
  } catch (error) {
    void sync?.stop();
    void dialog.showMessageBox({ type: 'error', message: 'Sync is off', detail: (error as Error).message });
  }
}

export function startSync(): void {
  config.subscribe('sync', restart, { immediate: true });
  config.observe('sync.password', restart);
}

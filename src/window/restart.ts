import { fromElectron } from '../electron/electron.js';
import { prepareRelaunch } from './relaunch.js';

/**
 * Quits as the user would, and starts the app again if that quit goes through. A relaunch cannot be taken back, so
 * it waits for `will-quit`: after a refusal, a later quit must be only a quit.
 */
export function restartApp(): void {
  const app = fromElectron('app');
  let quits = 0;
  const relaunch = prepareRelaunch();
  const quitBegan = (): void => {
    if (++quits > 1) app.off('will-quit', relaunch).off('before-quit', quitBegan);
  };
  app.prependListener('before-quit', quitBegan).prependOnceListener('will-quit', relaunch);
  app.quit();
}

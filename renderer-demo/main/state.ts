import { ConfigDict, setting } from 'prefdict';
import { name } from '../settings.js';
import { config } from './config.js';

/** What the app remembers by itself. It has a file of its own, so that a settings file under git stays clean. */
export const state = new ConfigDict(`${name}.state`, {
  defaults: { bounds: setting(null) },
  below: [{ name: 'settings', values: () => ({ bounds: config.get('bounds') }) }],
});

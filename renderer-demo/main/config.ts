import { ConfigDict } from 'prefdict';
import { safeStorageCipher } from 'prefdict/main';
import { above, defaults, docs, name } from '../settings.js';

export const config = new ConfigDict(name, { defaults, docs, above, cipher: safeStorageCipher() });

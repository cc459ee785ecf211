import { ConfigDict } from 'prefdict';
import { above, defaults, docs, name } from '../settings.js';

export const config = new ConfigDict(name, { defaults, docs, above });

import { ConfigDict } from 'prefdict';
import { defaults, docs, name } from '../settings.js';

export const config = new ConfigDict(name, { defaults, docs });

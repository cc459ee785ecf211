import { exposeSettings } from './preload.js';

exposeSettings();

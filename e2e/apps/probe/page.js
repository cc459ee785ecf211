import { connectSettings } from '../../../dist/esm/renderer.js';

globalThis.connectSettings = connectSettings;
try {
  globalThis.settings = connectSettings('probe');
  globalThis.first = globalThis.settings.snapshot;
} catch (error) {
  globalThis.refusal = error.message;
}
globalThis.ready = true;

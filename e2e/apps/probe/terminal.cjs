// A made-up terminal: 100 actions, saved connections with passwords, and a section that is staged.
const load = require('./load.cjs');

const { listOf, mapOf, setting } = load('prefdict');
const z = load('zod');

const VERBS = ['open', 'close', 'split', 'focus', 'move', 'rename', 'copy', 'clear', 'search', 'zoom'];
const NOUNS = ['Tab', 'Pane', 'Window', 'Session', 'Profile', 'Selection', 'Output', 'Tunnel', 'Snippet', 'History'];
const MODIFIERS = ['CommandOrControl', 'CommandOrControl+Shift', 'Alt', 'Alt+Shift'];
const keysOf = (n) => (n % 7 === 6 ? [] : [`${MODIFIERS[n % 4]}+${String.fromCharCode(65 + Math.floor(n / 4))}`]);
const actions = VERBS.flatMap((verb) => NOUNS.map((noun) => verb + noun)).map((name, n) => [name, keysOf(n)]);

globalThis.devices = ['system', 'headset'];

const proxy = z.discriminatedUnion('type', [
  z.object({ type: z.literal('none') }),
  z.object({ type: z.literal('socks'), host: z.string().min(1), port: z.int().min(1).max(65535).default(1080) }),
  z.object({ type: z.literal('command'), command: z.string().min(1) }),
]);

exports.defaults = {
  appearance: {
    font: setting('Fira Code', { suggestions: ['DejaVu Sans Mono', 'Fira Code', 'Fira Mono', 'Menlo', 'Ubuntu Mono'] }),
    fontSize: setting(14, { range: [8, 72], integer: true, unit: 'px' }),
    letterSpacing: setting(-1, { range: [-5, 5], step: 0.5, unit: 'px' }),
    followSystem: true,
    scheme: setting('dusk', { choices: ['dawn', 'dusk'], disabledWhen: { 'appearance.followSystem': true } }),
    bell: setting('system', { choices: () => globalThis.devices, labels: { system: 'System', headset: 'Headset' } }),
    gpu: setting(true, { title: 'Use the GPU', restart: true }),
  },
  connections: listOf(
    {
      id: setting('', { hidden: true }),
      name: '',
      host: '',
      port: setting(22, { range: [1, 65535], integer: true }),
      auth: setting('key', {
        title: 'Sign In With',
        choices: ['key', 'password'],
        labels: { key: 'A key', password: 'A password' },
      }),
      keyFile: setting('', { control: 'file', when: { auth: 'key' } }),
      password: setting('', { secret: true, when: { auth: 'password' } }),
      proxy: setting({ type: 'none' }, { schema: proxy }),
    },
    { key: 'id', heading: 'name', section: 'Connections', title: 'Saved Connections' },
  ),
  keymap: mapOf(listOf(setting('', { control: 'shortcut', sequence: true })), {
    merge: true,
    section: 'Keyboard',
    default: { ...Object.fromEntries(actions), splitPane: ['Alt+F', 'CommandOrControl+B V'] },
  }),
  'sync.target': setting('none', {
    choices: ['none', 'webdav', 's3'],
    labels: { none: 'Off', webdav: 'WebDAV', s3: 'S3' },
  }),
  'sync.url': setting('', { title: 'Address', when: { 'sync.target': ['webdav', 's3'] } }),
  'sync.password': setting('', { secret: true, when: { 'sync.target': 'webdav' } }),
};
exports.docs = { sync: { title: 'Synchronisation', icon: 'updates' } };
exports.cipher = { encrypt: btoa, decrypt: atob };

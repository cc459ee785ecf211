// The app whose files are in fixtures/format-2/. It takes the library, so that any release can be the one to save them.
export const cipher = { encrypt: btoa, decrypt: atob };

export const defaultsWith = ({ setting, listOf, mapOf }) => ({
  name: 'anonymous',
  theme: setting('system', { choices: ['system', 'light', 'dark'] }),
  editor: { fontSize: setting(14, { range: [8, 72] }), wordWrap: true },
  token: setting('', { secret: true }),
  recent: listOf(''),
  keymap: mapOf('', { default: { save: 'Ctrl+S', open: 'Ctrl+O' }, merge: true }),
  languages: listOf('', { default: ['en', 'de'], merge: true }),
  servers: listOf(
    { name: '', port: 443 },
    { default: [{ name: 'public' }, { name: 'mirror' }, { name: 'archive' }], merge: true, key: 'name' },
  ),
});

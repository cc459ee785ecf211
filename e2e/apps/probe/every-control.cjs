const load = require('./load.cjs');

const { setting } = load('prefdict');
const MARKUP = '<img src=x onerror="document.title=1"></script>';

exports.docs = { editor: { title: 'Text Editor', doc: 'How text looks.' }, markup: { title: MARKUP, doc: MARKUP } };
exports.defaults = {
  theme: setting('system', { choices: ['system', 'dark'], labels: { system: 'Match the system' } }),
  printer: setting('none', { choices: () => ['none', ...(globalThis.printers ?? [])] }),
  nickname: setting('anonymous', { validate: (name) => !name.includes('!') || 'no shouting' }),
  gpu: setting(true, { title: 'Use the GPU', restart: true }),
  build: setting('1.0', { readonly: true }),
  editor: {
    fontSize: setting(14, { range: [8, 72], integer: true, unit: 'px', doc: 'Height of a letter.' }),
    wordWrap: true,
    lineWidth: setting(80, { when: { 'editor.wordWrap': true } }),
    header: setting('', { control: 'multiline' }),
    caret: setting('#112233', { control: 'color' }),
    tabStops: setting([4, 8], { advanced: true }),
  },
  files: {
    home: setting('', { control: 'folder' }),
    dictionary: setting('', { control: 'file' }),
    save: setting('CommandOrControl+S', { control: 'shortcut' }),
    types: ['md'],
    openers: setting({ pdf: 'viewer' }),
  },
  markup: { text: setting(MARKUP, { title: MARKUP, doc: MARKUP }) },
  bounds: setting(0, { hidden: true }),
};

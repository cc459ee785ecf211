import { listOf, setting } from 'prefdict';
import { argvLayer, envLayer, fileLayer, policyLayer } from 'prefdict/layers';
import * as z from 'zod/mini';

export const name = 'prefdict-notes';

const checkColor = (color: string): true | string => /^#[\da-f]{6}$/i.test(color) || 'use a colour like #2561d9';

const forWebdav = { sync: false, when: { 'sync.through': 'webdav' } };

export const defaults = {
  theme: setting('system', {
    choices: ['system', 'light', 'dark'],
    labels: { system: 'Match the system', light: 'Light', dark: 'Dark' },
    doc: 'Colour scheme of every window.',
    section: 'Appearance',
  }),
  accent: setting('#2561d9', {
    title: 'Accent Colour',
    control: 'color',
    doc: 'Marks the caret and the open note.',
    section: 'Appearance',
    validate: checkColor,
  }),
  hardwareAcceleration: setting(true, {
    restart: true,
    advanced: true,
    section: 'Appearance',
    doc: 'Turn it off if windows flicker.',
  }),
  editor: {
    font: setting('sans', {
      choices: ['sans', 'serif', 'mono'],
      labels: { sans: 'Sans serif', serif: 'Serif', mono: 'Monospace' },
    }),
    fontSize: setting(15, { range: [8, 72], integer: true, unit: 'px', doc: 'Size of the text in a note.' }),
    wordWrap: setting(true, { doc: 'Fold long lines instead of scrolling sideways.' }),
    lineWidth: setting(80, {
      range: [40, 200],
      integer: true,
      unit: 'ch',
      doc: 'Where lines fold in a wide window.',
      when: { 'editor.wordWrap': true },
    }),
    spellCheck: setting(true, { doc: 'Underline words that are not in the dictionary.' }),
    wordGoal: setting(undefined, {
      type: 'number',
      range: [1, Infinity],
      integer: true,
      doc: 'Shows how far a note is from this many words.',
    }),
    snippets: setting(
      { todo: '- [ ] ' },
      { schema: z.record(z.string(), z.string()), doc: 'Type a name and press Tab to get its text.' },
    ),
  },
  notes: {
    folder: setting('', {
      control: 'folder',
      section: ['Notes', 'Storage'],
      doc: "Leave it empty to keep notes in the app's own folder.",
    }),
    extensions: setting(['md', 'txt'], {
      title: 'File Types',
      section: ['Notes', 'Storage'],
      doc: 'New notes get the first of these extensions.',
    }),
    template: setting('', { control: 'multiline', doc: 'What a new note starts with.' }),
    tags: listOf(
      {
        name: setting('', {
          validate: (name) => /^[^\s#]+$/.test(name) || 'use one word',
          doc: 'The word after the #.',
        }),
        color: setting('#8a8d98', { control: 'color', validate: checkColor }),
      },
      {
        default: [{ name: 'urgent', color: '#d9480f' }],
        doc: 'A note with one of these, such as #urgent, is marked in the list.',
      },
    ),
    shortcut: setting('CommandOrControl+N', { title: 'New Note Shortcut', control: 'shortcut' }),
    saveDelay: setting(400, {
      range: [0, 5000],
      step: 100,
      unit: 'ms',
      advanced: true,
      section: ['Notes', 'Storage'],
      doc: 'The pause before a save.',
    }),
  },
  shortcuts: {
    showNotes: setting('', {
      control: 'shortcut',
      section: 'Notes',
      doc: 'Brings Notes to the front, from any other app.',
    }),
  },
  // Each computer has its own way to the remote, so none of this is synced.
  sync: {
    through: setting('off', {
      choices: ['off', 'folder', 'webdav'],
      labels: { off: 'Nothing', folder: 'A folder', webdav: 'A WebDAV server' },
      title: 'Sync Through',
      sync: false,
    }),
    folder: setting('', {
      title: 'Shared Directory',
      control: 'folder',
      doc: 'One that Dropbox, Syncthing or the like keeps in step, and that holds nothing else.',
      when: { 'sync.through': 'folder' },
    }),
    address: setting('', { doc: 'Such as https://example.com/dav/notes', ...forWebdav }),
    username: setting('', forWebdav),
    password: setting('', { secret: true, ...forWebdav }),
  },
  // Only read, from a file that has it. main/state.ts keeps the bounds.
  bounds: setting(null, {
    hidden: true,
    schema: z.nullable(z.object({ x: z.int(), y: z.int(), width: z.int(), height: z.int() })),
  }),
};

export const docs = {
  editor: 'How a note looks while you write.',
  notes: 'Notes are plain text files, saved as you type.',
  sync: 'Your settings can follow you to your other computers. Your notes stay here.',
};

/** Here and not in main, so that the prefdict command sees what the app sees. A policy beats a flag, and a flag a variable. */
export const above = [
  envLayer('NOTES'),
  argvLayer(),
  // To try a policy without being root. The machine's own still wins.
  fileLayer(process.env.NOTES_POLICY),
  policyLayer({ windows: 'prefdict\\Notes', macos: 'org.prefdict.notes', linux: name }),
];

export type Defaults = typeof defaults;

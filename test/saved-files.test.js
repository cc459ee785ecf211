import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setting } from 'prefdict';
import { expect, it } from 'vitest';
import { defaults, open, temporaryFile } from './support/index.js';

// Each folder holds what one release saved. Add a folder when a format changes, and never edit an old one.
const fixtures = join(import.meta.dirname, 'fixtures');
const files = readdirSync(fixtures).flatMap((release) =>
  readdirSync(join(fixtures, release)).map((name) => [release, name]),
);

const options = {
  defaults: {
    ...defaults,
    proxy: setting('auto', { type: ['string', 'null'] }),
    layout: setting(null),
    token: setting('', { secret: true }),
  },
  migrations: [() => expect.unreachable('the file has had this migration')],
  cipher: { encrypt: btoa, decrypt: atob },
};
const SAVED = {
  theme: 'dark',
  name: 'Zoë "Z"\n日本',
  'editor.fontSize': 18,
  'editor.wordWrap': false,
  tags: ['yes', '0350'],
  shortcuts: { 'example.com': 'Ctrl+E' },
  proxy: null,
  layout: { panes: [{ size: 0.25, id: null }] },
};

it.each(files)('opens what release %s saved as %s, whole', async (release, name) => {
  const config = open(temporaryFile(readFileSync(join(fixtures, release, name)), name), options);
  expect([config.diff(), await config.getSecret('token'), config.problems]).toEqual([SAVED, 'hunter2', []]);
  config.set('editor.fontSize', 19);
  await config.close();
  expect(open(config.path, options).diff()).toEqual({ ...SAVED, 'editor.fontSize': 19 });
});

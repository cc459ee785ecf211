// Files that are not UTF-8, and have no byte-order mark to say what they are.
import { readFileSync, writeFileSync } from 'node:fs';
import { setting } from 'prefdict';
import { fileLayer } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import { kindsOf, open, savedBefore, temporaryFile, textsBeside } from './support/index.js';

const holding = (raw) => Buffer.from(`{"editor.fontSize": 16, "theme": "\xef\xbf\xbd",\r\n"name": "${raw}"}`, 'latin1');

describe.each([
  ['Windows-1250', holding('\xa3\xf3d\x9f'), 2],
  ['Windows-1252', holding('Zo\xeb'), 2],
  ['Shift JIS', holding('\x82\xb1\x82\xf1'), 2],
  ['UTF-8 with a stray byte', holding('Zo\xc3\xab \xff'), 2],
  ['UTF-16 with no mark', Buffer.from('{"name": "Zoë"}', 'utf16le'), 1],
  ['UTF-16 that is cut short', Buffer.from('\ufeff{\n\n"name": "Zoë"}', 'utf16le').subarray(0, -1), 3],
])('a file in %s', (_, bytes, line) => {
  const problem = { kind: 'syntax', line, message: expect.stringContaining('save the file as UTF-8') };

  it('is broken, and is left alone while changes wait for it', async () => {
    const path = await savedBefore(temporaryFile(), { theme: 'dark' });
    writeFileSync(path, bytes);
    const config = open(path, { watch: false });
    expect([config.diff(), config.problems[0]]).toMatchObject([{ theme: 'dark' }, problem]);
    config.set('tags', []);
    await config.close();
    const again = open(path);
    expect([again.diff(), again.problems[0], readFileSync(path)]).toMatchObject([
      { theme: 'dark', tags: [] },
      problem,
      bytes,
    ]);
    expect(readFileSync(await again.repair())).toEqual(bytes);
  });

  it('gives nothing as a layer, or at a second start with no backup', async () => {
    const path = temporaryFile(bytes);
    await open(path).close();
    for (const config of [open(path), open(temporaryFile(), { above: [fileLayer(path)] })])
      expect([config.diff(), config.problems]).toEqual([{}, [expect.objectContaining(problem)]]);
  });
});

it('cuts a secret out of a copy that is not UTF-8', async () => {
  const options = { defaults: { token: setting('', { secret: true }) }, cipher: { encrypt: btoa, decrypt: atob } };
  const config = open(temporaryFile(Buffer.from('// caf\xe9, hunter2-hunter2\n{}', 'latin1')), options);
  expect(kindsOf(config)).toEqual(['syntax']);
  await config.repair();
  await config.setSecret('token', 'hunter2-hunter2');
  await config.flush();
  expect(textsBeside(config.path, /broken/)).toEqual(['// caf\ufffd, \n{}']);
});

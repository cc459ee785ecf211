// Secrets that are, or once were, on the disk as plain text.
import { rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setting, SettingsError } from 'prefdict';
import { describe, expect, it } from 'vitest';
import { before, fail } from './support/faults.js';
import { eventually, kindsOf, open, savedBefore, savedIn, sleep, temporaryFile } from './support/index.js';
import { textOf, textsBeside } from './support/index.js';

const defaults = { n: 0, token: setting('', { secret: true, validate: (token) => token.length > 3 }) };
const cipher = {
  encrypt: async (plain) => (await sleep(20), Buffer.from(plain).toString('hex')),
  decrypt: (text) => Buffer.from(text, 'hex').toString(),
};
const vault = (path, options) => open(path, { defaults, cipher, ...options });
const everything = (path) => textsBeside(path, /^[^.]/).join('\n');
const takeOut = (data) => void delete data.apiKey;

describe('a value that was saved before its key became secret', () => {
  const savedPlain = (format, token) =>
    savedBefore(temporaryFile(undefined, `s.${format}`), { token }, { defaults: { token: '' } });

  it.each(['json', 'yaml', 'toml'])('is encrypted, in %s and in its backup', async (format) => {
    const config = vault(await savedPlain(format, 'hunter2'));
    expect([config.problems, await config.getSecret('token')]).toEqual([[], 'hunter2']);
    await config.flush();
    expect(everything(config.path)).not.toContain('hunter2');
    expect(await vault(config.path).getSecret('token')).toBe('hunter2');
  });

  it('is encrypted by a run that never asks for it', async () => {
    const path = temporaryFile('token: 01234\n', 's.yaml');
    await vault(path).close();
    expect([everything(path).includes('1234\n'), await vault(path).getSecret('token')]).toEqual([false, '01234']);
  });

  it('is encrypted while the file is broken, from the backup or from the changes that wait', async () => {
    for (const token of ['hunter2', 'hunter3']) {
      const path = await savedPlain('json', 'hunter2');
      writeFileSync(path, '{ broken');
      await savedBefore(path, { token }, { defaults: { token: '' } });
      await vault(path).close();
      expect(everything(path)).not.toContain(token);
      writeFileSync(path, '{"token": "hunter2"}');
      expect(await vault(path).getSecret('token')).toBe(token);
    }
  });

  it('stays in the file while the keyring is locked, and can be read meanwhile', async () => {
    let isLocked = true;
    const locked = () => Promise.reject(new SettingsError('secret', 'the keyring is locked'));
    const encrypt = (plain) => (isLocked ? locked() : cipher.encrypt(plain));
    const config = vault(await savedPlain('json', 'hunter2'), { cipher: { ...cipher, encrypt } });
    expect([await config.getSecret('token'), config.inspect('token').source]).toEqual(['hunter2', 'user']);
    config.set('n', 1);
    await config.flush();
    expect([savedIn(config.path), kindsOf(config)]).toEqual([{ token: 'hunter2', n: 1 }, ['secret']]);
    isLocked = false;
    expect([await config.getSecret('token'), config.problems]).toEqual(['hunter2', []]);
  });

  it('stays in the file, with a problem, if a rule refuses it', async () => {
    const config = vault(await savedPlain('json', 'abc'));
    await config.flush();
    expect([kindsOf(config), await config.getSecret('token')]).toEqual([['invalid-value'], '']);
    expect(savedIn(config.path)).toEqual({ token: 'abc' });
  });

  it.each([
    ['reset', (config) => config.reset('token'), ''],
    ['set anew', (config) => config.setSecret('token', 'newer'), 'newer'],
  ])('does not come back when it is %s at once', async (_, change, expected) => {
    const config = vault(await savedPlain('json', 'hunter2'));
    await change(config);
    await config.close();
    expect(everything(config.path)).not.toContain('hunter2');
    expect(await vault(config.path).getSecret('token')).toBe(expected);
  });
});

describe('once a secret is stored', () => {
  it.each([
    ['s.json', '{"n": 7, "apiKey": "pa\\"ss\\u00e9\\/Xk9"}', 'pa"ssé/Xk9'],
    ['s.yaml', "n: 7\napiKey: 'it''s\n  Xk9 folded'\n", "it's Xk9 folded"],
    ['s.toml', 'n = 7\napiKey = "7Xk9"\n', '7Xk9'],
    [
      's.yaml',
      `n: 7\napiKey: |\n${'  Xk9 a line of a long key\n'.repeat(400)}`,
      'Xk9 a line of a long key\n'.repeat(400),
    ],
  ])('the copy from before a migration keeps all but that secret (%#)', async (name, text, secret) => {
    const config = vault(temporaryFile(text, name), { migrations: [takeOut] });
    expect(textOf(`${config.path}.v0.bak`)).toBe(text);
    await config.setSecret('token', secret);
    await config.flush();
    expect(everything(config.path)).not.toContain('Xk9');
    expect(textOf(`${config.path}.v0.bak`)).toMatch(/n"? ?[:=] 7/);
  });

  it('a flush waits to take it out of the copies, if another writer gets the lock right after the save', async () => {
    const config = vault(temporaryFile('{"apiKey": "correct horse"}'), { migrations: [takeOut] });
    const ticket = join(dirname(config.path), '.settings.json.lock-elsewhere-1-x');
    let rivalTurn;
    before('rename', (_, to) => {
      if (to !== config.path) return;
      writeFileSync(ticket, '');
      rivalTurn = sleep(800).then(() => rmSync(ticket, { force: true }));
    });
    await config.setSecret('token', 'correct horse');
    await config.flush();
    expect([!!rivalTurn, textOf(`${config.path}.v0.bak`)]).toEqual([true, '{"apiKey": ""}']);
  });

  it('no copy of broken or deleted text holds it, whether made before or after', async () => {
    const path = await savedBefore(temporaryFile('{"old": "correct horse"}'), { n: 1 }, { defaults });
    rmSync(path);
    await vault(path).close();
    writeFileSync(path, '{"token": "correct horse" "n": 2}');
    const config = vault(path, { watch: false });
    await config.repair();
    await config.setSecret('token', 'correct horse');
    await config.flush();
    writeFileSync(path, '{"token": "correct horse" "n": 3}');
    await config.repair();
    expect(textsBeside(path, /deleted|broken/)).toHaveLength(3);
    expect(everything(path)).not.toContain('horse');
  });

  it("the backup leaves it out of a comment that the user's file has, but not out of another setting", async () => {
    for (const [text, kept] of [
      ['{} // was correct horse', false],
      ['{"name": "correct horse"}', true],
      ['{"plugin": {"motto": "a correct horse"}}', true],
    ]) {
      const config = vault(temporaryFile(text), { defaults: { ...defaults, name: '' } });
      await config.setSecret('token', 'correct horse');
      await config.close();
      expect(textOf(`${config.path}.bak`).includes('horse')).toBe(kept);
    }
  });

  it('a later run that reads it clears what an earlier one left', async () => {
    const path = temporaryFile(JSON.stringify({ token: { $secret: await cipher.encrypt('correct horse') } }));
    writeFileSync(`${path}.v0.bak`, '{"apiKey": "correct horse"}');
    await vault(path).getSecret('token');
    await eventually(() => expect(textOf(`${path}.v0.bak`)).toBe('{"apiKey": ""}'));
  });

  it('a repair in a later run leaves it out of the copy, though that run never asked for it', async () => {
    const path = await savedBefore(temporaryFile(), { token: 'correct horse' }, { defaults: { token: '' } });
    writeFileSync(path, '{"token": "correct horse" "n": 1}');
    await vault(path).close();
    await vault(path).repair();
    expect(textsBeside(path, /broken/)).toEqual(['{"token": "" "n": 1}']);
  });

  it('nothing is left of one that holds another, whichever is stored first', async () => {
    const secrets = Object.entries({ id: 'account-1234', token: 'account-1234:Xk9 and more' });
    for (const order of [secrets, secrets.toReversed()]) {
      const path = temporaryFile(JSON.stringify({ apiKey: secrets.map(([, text]) => text) }));
      const config = vault(path, { defaults: { ...defaults, id: defaults.token }, migrations: [takeOut] });
      for (const secret of order) await config.setSecret(...secret).then(() => config.flush());
      expect(textOf(`${path}.v0.bak`)).toBe('{"apiKey":["",""]}');
    }
  });

  it('a few characters that were added to it are no secret by themselves', async () => {
    const config = vault(temporaryFile('{"n": 14, "apiKey": "correct horse14"}'), { migrations: [takeOut] });
    await Promise.all(['correct horse', 'correct horse14'].map((text) => config.setSecret('token', text)));
    await config.flush();
    expect(textOf(`${config.path}.v0.bak`)).toBe('{"n": 14, "apiKey": ""}');
  });

  it('but not before: the copy is kept whole while the secret cannot be saved', async () => {
    const config = vault(temporaryFile('{"apiKey": "correct horse"}'), { migrations: [takeOut] });
    fail('access', 'EROFS', (path) => path === config.path);
    await config.setSecret('token', 'correct horse');
    await expect(config.close()).rejects.toThrow('EROFS');
    expect(textOf(`${config.path}.v0.bak`)).toContain('correct horse');
  });
});

import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';
import { setting, SettingsError } from 'prefdict';
import { envLayer, objectLayer, secretsLayer } from 'prefdict/layers';
import { expect, it } from 'vitest';
import { eventsOf, eventually, open, savedIn, sleep, temporaryFile, temporaryFolder, textOf } from './support/index.js';
import { connectByHand } from './support/wire.js';

const defaults = {
  n: 0,
  api: { token: setting('', { secret: true, validate: (token) => token.length > 3 || `${token} is too short` }) },
};
const cipher = {
  encrypt: async (plain) => (await sleep(plain === 'slow' ? 30 : 0), `hex:${Buffer.from(plain).toString('hex')}`),
  decrypt(text) {
    if (!text.startsWith('hex:')) throw new Error('wrong key');
    return Buffer.from(text.slice(4), 'hex').toString();
  },
};
const vault = (path = temporaryFile(), options) => open(path, { defaults, cipher, ...options });

it.each(['json', 'yaml', 'toml'])('stores a secret encrypted in %s, and shows it nowhere', async (format) => {
  const config = vault(temporaryFile(undefined, `s.${format}`));
  const events = eventsOf(config);
  void config.setSecret('api.token', 'hunter2');
  await config.flush();
  await config.close();
  const again = vault(config.path);
  expect(await again.getSecret('api.token')).toBe('hunter2');
  const files = readdirSync(dirname(config.path)).map((name) => textOf(join(dirname(config.path), name)));
  const seen = [
    files,
    events,
    again.snapshot,
    [...again],
    again.diff(),
    again.describe(),
    again.inspect('api.token'),
    again.clone().snapshot,
  ];
  expect(inspect(seen, { depth: 20 })).not.toContain('hunter2');
  expect(() => again.get('api.token')).toThrow('use getSecret');
  expect(() => again.update({ api: { token: 'x' } })).toThrow('use getSecret');
  await expect(again.getSecret('n')).rejects.toThrow('not a secret');
});

it('checks a secret without quoting it, and stores none with no cipher', async () => {
  await expect(vault().setSecret('api.token', 'abc')).rejects.toThrow('api.token cannot be that value: … is too short');
  await expect(vault().setSecret('api.token', 5)).rejects.toThrow(/must be a string$/);
  const config = vault(undefined, { cipher: undefined });
  await expect(config.setSecret('api.token', 'hunter2')).rejects.toThrow('no cipher');
  expect(config.inspect('api.token').source).toBe('default');
});

it('keeps calls in order under a slow cipher', async () => {
  const config = vault();
  await Promise.all(['slow', '', 'fast'].map((value) => config.setSecret('api.token', value)));
  expect(await config.getSecret('api.token')).toBe('fast');
  const setting = config.setSecret('api.token', 'slow');
  config.reset();
  await setting;
  expect(await config.getSecret('api.token')).toBe('');
});

it('keeps and reports ciphertext that will not decrypt, until it is replaced', async () => {
  const config = vault(temporaryFile('{"api.token": {"$secret": "other machine"}}'), {
    below: [objectLayer({ 'api.token': 'site-token' })],
  });
  await expect(config.getSecret('api.token')).rejects.toMatchObject({ code: 'secret', key: 'api.token' });
  config.set('n', 1);
  await config.flush();
  expect(savedIn(config.path)['api.token']).toEqual({ $secret: 'other machine' });
  expect(config.problems).toMatchObject([
    { kind: 'secret', key: 'api.token', message: expect.stringContaining('wrong key') },
  ]);
  await config.setSecret('api.token', 'hunter2');
  expect(config.problems).toEqual([]);
});

it('rejects, rather than seem unset, while the cipher is out of reach', async () => {
  const locked = { ...cipher, decrypt: () => Promise.reject(new SettingsError('secret', 'locked')) };
  const config = vault(temporaryFile('{"api.token": {"$secret": "x"}}'), { cipher: locked });
  await expect(config.getSecret('api.token')).rejects.toThrow('locked');
});

it("does not read a secret as plain text from the user's file, with no cipher to encrypt it", async () => {
  const config = vault(temporaryFile('{"api.token": "hunter2"}'), { cipher: undefined });
  await expect(config.getSecret('api.token')).rejects.toMatchObject({ code: 'secret' });
  expect(config.problems[0].message).toMatch(/is a secret, and is not read from this file as plain text$/);
});

it('takes a secret from a variable or a folder, with no cipher, and passes over a bad one', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'api_token'), 'from file\n');
  const below = [envLayer('APP', { env: { APP_API_TOKEN: 'from env' } })];
  const config = vault(undefined, { cipher: undefined, below, above: [secretsLayer(folder)] });
  expect(await config.getSecret('api.token')).toBe('from file');
  await expect(config.setSecret('api.token', 'mine')).rejects.toMatchObject({ code: 'locked' });
  expect(JSON.stringify(config.inspect('api.token'))).not.toContain('from ');
  writeFileSync(join(folder, 'api_token'), 'bad\n');
  await eventually(async () => expect(await config.getSecret('api.token')).toBe('from env'));
  expect(config.problems).toMatchObject([{ kind: 'secret', path: join(folder, 'api_token') }]);
});

it('lets a replica set a secret, and tells it only that there is one', async () => {
  const config = vault();
  const { replica, up, down, drain } = await connectByHand(config);
  const setting = replica.setSecret('api.token', 'hunter2');
  up.step();
  await config.flush();
  expect(down.queue.join()).not.toMatch(/hunter2|hex:/);
  drain();
  await setting;
  expect([replica.inspect('api.token').source, await config.getSecret('api.token')]).toEqual(['user', 'hunter2']);
  expect(() => replica.get('api.token')).toThrow('is a secret');
});

it('saves a secret that is under way when the store closes, and takes no later one', async () => {
  const config = vault();
  const stored = config.setSecret('api.token', 'slow');
  config.set('n', 1);
  const closed = config.close();
  expect(savedIn(config.path)).toEqual({ n: 1 });
  await expect(config.setSecret('api.token', 'too late')).rejects.toMatchObject({ code: 'closed' });
  await closed;
  expect(await vault(config.path).getSecret('api.token')).toBe('slow');
  await stored;
});

it.each([
  ['escaped', JSON.stringify],
  ['cut short', (plain) => plain.slice(0, 9)],
  ['encoded', btoa],
])("does not repeat a cipher's error that quotes the secret %s", async (_, quote) => {
  const encrypt = (plain) => Promise.reject(new Error(`cannot take ${quote(plain)}`));
  const stored = vault(undefined, { cipher: { encrypt } }).setSecret('api.token', 'hunter2"and more');
  await expect(stored).rejects.toThrow(/^Cannot store api.token: the cipher failed$/);
});

it('flushSync saves the rest, and does not pass off a secret that is still being encrypted as saved', async () => {
  const config = vault();
  config.set('n', 1);
  const storing = config.setSecret('api.token', 'slow');
  expect(() => config.flushSync()).toThrow('api.token is still being encrypted');
  expect(savedIn(config.path)).toEqual({ n: 1 });
  await storing;
  const reading = config.getSecret('api.token');
  config.flushSync();
  expect([await vault(config.path).getSecret('api.token'), await reading]).toEqual(['slow', 'slow']);
});

it.each([
  ['a broken file with no backup', '{"api.token": {"$secret": "hex:68"} "n": 1}'],
  ['a damaged entry', '{"api.token": {"$secret": 5}}'],
  ['two entries', '{"api.token": {"$secret": "hex:68"}, "api": {"token": {"$secret": "hex:69"}}}'],
])('does not take a secret in %s for unset', async (_, text) => {
  const config = vault(temporaryFile(text));
  await expect(config.getSecret('api.token')).rejects.toMatchObject({ code: 'secret', key: 'api.token' });
  await config.setSecret('api.token', 'hunter2');
  expect(await config.getSecret('api.token')).toBe('hunter2');
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openForm } from './support/form.js';
import { expect, probeFolder, test } from './support/index.js';
import { withKeyring } from './support/keyring.js';

const PROBE_SCRIPT = `globalThis.config = new ConfigDict('vault', {
  path: process.env.PROBE_DIR + '/settings.json', defaults: { token: setting('', { secret: true }) }, cipher: safeStorageCipher() })`;

const secretIn = (app) => app.evaluate(() => globalThis.config.getSecret('token'));

async function typeSecret(app) {
  const form = await openForm(app);
  await form.getByLabel('Token', { exact: true }).fill('hunter2');
  await form.keyboard.press('Enter');
  return form;
}

test('@linux @electron25 a secret typed in the window is encrypted by the keyring, and outlives a restart', async ({
  start,
  home,
}) => {
  const [path, probe] = [join(home, 'settings.json'), { PROBE_DIR: home, PROBE_SCRIPT }];
  await withKeyring(home, async (session) => {
    const options = { env: { ...probe, ...session }, args: ['--password-store=gnome-libsecret'] };
    const app = await start(probeFolder, options);
    const field = (await typeSecret(app)).getByLabel('Token', { exact: true });
    await expect(field).toHaveAttribute('placeholder', /^Saved/);
    await expect(field).toHaveValue('');
    await app.close();
    expect(Buffer.from(JSON.parse(readFileSync(path)).token.$secret, 'base64').toString()).toMatch(
      /^v11(?!.*hunter2)/s,
    );
    const again = await start(probeFolder, options);
    expect(await secretIn(again)).toBe('hunter2');
    await again.close();
  });

  const saved = readFileSync(path, 'utf8');
  const withoutKeyring = await start(probeFolder, { env: probe, args: ['--password-store=basic'] });
  await expect(secretIn(withoutKeyring)).rejects.toThrow('no keyring');
  await withoutKeyring.close();
  expect(readFileSync(path, 'utf8')).toBe(saved);
});

test('@linux with no keyring a secret is refused, and the window says why', async ({ start, home }) => {
  const app = await start(probeFolder, { env: { PROBE_DIR: home, PROBE_SCRIPT }, args: ['--password-store=basic'] });
  await expect((await typeSecret(app)).getByRole('alert')).toContainText('keyring, which is missing');
  expect(await secretIn(app)).toBe('');
});

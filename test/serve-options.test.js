import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ConfigDict } from 'prefdict';
import { serveSettings } from 'prefdict/main';
import { expect, it } from 'vitest';

const config = new ConfigDict('served', { defaults: {}, persistent: false });
const serve = (options) => serveSettings(config, options)();

it('takes schemes, sites and folders as origins', () => {
  const folder = join(homedir(), 'plugins that are yet to come');
  const sites = ['app://bundle', 'app://./', 'https://app.example.com/', 'http://127.0.0.1:8080'];
  expect(() => serve({ origins: ['app:', 'my-app://', ...sites, folder, pathToFileURL(folder).href] })).not.toThrow();
});

it.each([
  ...['', '*', 'app', 'pages', './pages', 'example.com', 'localhost:3000', 'C:', 7, null],
  ...['https:', 'http://', 'file:', 'file://', 'data:', 'about:blank'],
  ...['https://*.example.com', 'https://example.com/app', 'https://example.com?a', 'https://me@example.com'],
  ...['app://bundle/index.html', 'file:pages', 'file:///', homedir(), dirname(homedir())],
])('refuses the origin %j', (entry) => {
  expect(() => serve({ origins: [entry] })).toThrow(`origins cannot hold ${JSON.stringify(entry)}: `);
});

it.each([
  [{ origin: ['app:'] }, 'origin is not an option of serveSettings. Did you mean origins?'],
  [{ schemes: ['app:'] }, 'schemes is not an option of serveSettings, which takes origins, allow'],
  [{ origins: 'app:' }, 'origins must be a list'],
  [{ allow: 'read' }, 'allow must be a function'],
])('refuses the options %j', (options, message) => {
  expect(() => serve(options)).toThrow(message);
});

// The registry runtimes have no default app. This stands in for it: it loads the app named on the command line.
const { resolve } = require('node:path');
const { pathToFileURL } = require('node:url');
const { app } = require('electron');

// Playwright's first evaluation reads these lazy globals, in the middle of whatever main is doing. If Node is loading one of
// them just then, it comes out undefined, and `new Request` throws.
void [globalThis.performance, globalThis.AbortSignal];

const folder = resolve(process.argv.slice(1).find((argument) => !argument.startsWith('-')));
const { name, productName = name, version = '0.0.0', type } = require(resolve(folder, 'package.json'));
app.setName(productName);
app.setVersion(version);
app.setAppPath(folder);
process.defaultApp = true;

const main = require.resolve(folder);
const isModule = main.endsWith('.mjs') || (type === 'module' && !main.endsWith('.cjs'));
if (isModule) module.exports = import(pathToFileURL(main).href);
else require(main);

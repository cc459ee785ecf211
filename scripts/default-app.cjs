// The registry runtime has no default app. This stands in for it: it loads the app named on the command line.
const { resolve } = require('node:path');
const { app } = require('electron');

const folder = resolve(process.argv.slice(1).find((argument) => !argument.startsWith('-')));
const { name, productName = name, version = '0.0.0' } = require(resolve(folder, 'package.json'));
app.setName(productName);
app.setVersion(version);
app.setAppPath(folder);
process.defaultApp = true;
require(folder);

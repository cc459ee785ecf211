// This folder has a package.json of its own, so prefdict is resolved from the project's root.
module.exports = require('node:module').createRequire(require('node:path').join(__dirname, '../../../package.json'));

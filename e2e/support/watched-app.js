import { launch } from '../../scripts/launch.mjs';

/** Starts an app. Each uncaught error in main or in a page, and each CSP breach, goes into its `errors`. */
export async function launchWatched(folder, home, options) {
  const app = await launch(folder, home, options);
  const errors = [];
  const watch = (page) => {
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => /violates the following/.test(message.text()) && errors.push(message.text()));
  };
  app.windows().forEach(watch);
  app.on('window', watch);
  const log = [];
  app.process().stderr.on('data', (data) => {
    log.push(String(data));
    if (/UNCAUGHT|Error sending|MaxListeners/.test(data)) errors.push(String(data));
  });
  await app.evaluate(() => {
    for (const event of ['uncaughtException', 'unhandledRejection']) {
      process.on(event, (error) => process.stderr.write(`UNCAUGHT ${error?.stack}\n`));
    }
  });
  return Object.assign(app, { errors, log });
}

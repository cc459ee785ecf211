import { setTimeout } from 'node:timers/promises';

const answerOf = (question) =>
  Promise.race([question, setTimeout(5000, 'no answer', { ref: false })]).catch(({ message }) => message);

/** What an app shows, in a few lines. It tells a hung process from a deaf driver and from a wrong page, in a log alone. */
export async function lastStateOf(app) {
  const lines = [`main: ${await answerOf(app.evaluate(() => 'answers'))}`];
  for (const page of app.windows()) {
    const size = await answerOf(page.evaluate(() => `${innerWidth}x${innerHeight}, ${document.visibilityState}`));
    const shown = await answerOf(page.locator('body').ariaSnapshot());
    lines.push(`${page.url().slice(0, 100)}: ${size}`, shown.replace(/\s+/g, ' ').slice(0, 1500));
  }
  lines.push(`main's log ends: ${app.log.join('').slice(-2000)}`);
  return lines.join('\n');
}

/** Whether a message holds a part of a secret, as it is or encoded. */
export function mayQuote(message: string, secret: string): boolean {
  const forms = [secret, ...(['hex', 'base64'] as const).map((encoding) => Buffer.from(secret).toString(encoding))];
  return Array.from(message.matchAll(/(?=(\S{5}))/g)).some(([, run]) => forms.some((form) => form.includes(run!)));
}

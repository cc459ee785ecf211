import { setting } from 'prefdict';
import { argvLayer, envLayer } from 'prefdict/layers';

const largest: number = 72;

export const name = 'cli-test';
export const above = [envLayer('CLI'), argvLayer()];
export const defaults = {
  name: 'anonymous',
  offset: 0,
  editor: { fontSize: setting(14, { range: [8, largest], doc: 'Size of the text.' }), wordWrap: true },
  port: setting(1, { validate: (port) => port !== 80 || 'in use' }),
  token: setting('', { secret: true }),
};

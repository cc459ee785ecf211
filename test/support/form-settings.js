// Settings with rules that only main can run, and texts that those take, adapt or refuse.
import { listOf, mapOf, setting } from 'prefdict';

const isCalm = (text) => !text.includes('!') || 'no shouting';
const text = (value) => setting(value, { validate: isCalm, adapt: (each) => each.trim() });
const server = { url: setting('', { validate: (url) => !!url && isCalm(url) }), on: false, tags: listOf(text('')) };
const hasCalmNames = (map) => isCalm(Object.keys(map).join());
export const DECLARED = {
  scalars: {
    name: text('Ada'),
    short: setting(false, { validate: (isOn, dict) => !isOn || dict.get('name').length < 4 || 'the name is long' }),
    size: setting(1, { range: [0, 5] }),
  },
  lines: { words: listOf(text(''), { default: ['a', 'b', 'c'] }) },
  'a list that cannot be emptied': { few: listOf('', { default: ['a', 'b'], validate: (list) => list.length > 0 }) },
  checkboxes: {
    boxes: listOf(setting(0, { choices: [0, 1, 2, 3] }), { default: [1], validate: (list) => !list.includes(2) }),
  },
  numbers: { stops: [1, 2, 3] },
  'nested lists': { servers: listOf(server, { default: [{ url: 'a', tags: ['x', 'y'] }, { url: 'b' }] }) },
  'a map': { keys: mapOf(text(''), { default: { a: '1', b: '2' }, validate: hasCalmNames }) },
  'a map of objects': { hosts: mapOf(server, { default: { a: { url: 'a', tags: ['x'] } }, validate: hasCalmNames }) },
  'a merged list': { merged: listOf(text(''), { default: ['a', 'b'], merge: true }) },
  'an optional list': { maybe: listOf(text(''), { default: undefined }) },
};

export const TEXTS = [(n) => `${n}`, (n) => `t${n}`, (n) => `long ${n} `, (n) => `t${n}!`];

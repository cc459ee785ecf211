// Generates settings files in many styles. Every comment is `note` and a number, so that a test can count them.
import fc from 'fast-check';

export const KEYS = ['a', 'b', 'g.c', 'g.d', 'g.h.e', 'i.f'];
const UNKNOWN = ['unknown', 'g.unknown'];

const text = fc.oneof(
  fc.string({ maxLength: 6 }),
  fc.string({ unit: 'binary', maxLength: 3 }),
  fc.constantFrom('a\nb', 'no', '~', '0350', '# x', '// x', 'a: b', '- a', '*a', '\x7f', '\u0085', '<<', ' '),
);

export function valueFor(format) {
  // The TOML parser that checks our output knows nothing of how we write null.
  const numbers = fc.oneof(
    fc.integer(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0),
  );
  const scalar = fc.oneof(text, numbers, fc.boolean(), ...(format === 'toml' ? [] : [fc.constant(null)]));
  const name = text.filter((each) => each !== '__proto__');
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(name, tie('value'), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  return value;
}

const SAMPLE_VALUES = [1, true, 'word', [], [1, 2], {}, { x: 1, y: 'two' }];
const isGroup = (node) => node instanceof Map;

function treeOf(entries, pick) {
  const tree = new Map();
  for (const [key, value] of entries) {
    const names = pick(5) ? key.split('.') : [key];
    const last = names.pop();
    const group = names.reduce((at, name) => at.get(name) ?? at.set(name, new Map()).get(name), tree);
    group.set(last, value);
  }
  return tree;
}

function json(tree, pick, note) {
  const unit = ['  ', '\t', '    '][pick(3)];
  const object = (node, indent) => {
    const lines = pick(4) > 0;
    const entries = [...node].map(([name, value], index) => {
      const comma = index < node.size - 1 || !pick(4) ? (pick(6) ? ',' : `${note(' /* ', ' */')} ,`) : '';
      const entry = `"${name}": ${isGroup(value) ? object(value, indent + unit) : JSON.stringify(value)}${comma}`;
      return lines
        ? `${note(`${indent}${unit}// `, '\n')}${indent}${unit}${entry}${note(' // ', '')}\n`
        : `${note('/* ', ' */')} ${entry}`;
    });
    return lines ? `{\n${entries.join('')}${note(`${indent}// `, '\n')}${indent}}` : `{${entries.join('')}}`;
  };
  return `${note('// ', '\n')}${object(tree, '')}${note(' // ', '')}\n`;
}

const plain = (node) =>
  isGroup(node) ? Object.fromEntries([...node].map(([name, value]) => [name, plain(value)])) : node;

function yaml(tree, pick, note) {
  const unit = ['  ', '    '][pick(2)];
  const map = (node, indent) =>
    [...node].map(([name, value]) => {
      const head = `${note(`${pick(2) ? indent : ''}# `, '\n')}${pick(6) ? '' : '\n'}${indent}${name}:`;
      if (isGroup(value) && pick(4)) return `${head}${note(' # ', '')}\n${map(value, indent + unit).join('')}`;
      if (value?.length === 2 && pick(2)) return `${head}${note(' # ', '')}\n${indent}- 1\n${indent}- 2\n`;
      if (value?.x && pick(2)) return `${head}\n${indent}${unit}x: 1\n${indent}${unit}y: two\n`;
      if (value === 'word' && pick(2)) return `${head} |-\n${indent}${unit}word\n`;
      return `${head} ${JSON.stringify(plain(value))}${note(' # ', '')}\n`;
    });
  return `# top\n${pick(4) ? '' : '---\n'}${map(tree, '').join('')}${note('# ', '\n')}`;
}

function toml(tree, pick, note) {
  const key = (path) => path.map((name) => (name.includes('.') ? `"${name}"` : name)).join('.');
  const inline = (value) =>
    value?.constructor === Object
      ? `{${Object.entries(value).map(([name, item]) => ` ${key([name])} = ${inline(item)}`)} }`
      : JSON.stringify(value);
  const line = (content) => `${note('# ', '\n')}${content}${note(' # ', '')}\n`;
  const dotted = (path, value) =>
    isGroup(value) && pick(3)
      ? [...value].map(([name, item]) => dotted([...path, name], item)).join('')
      : line(`${key(path)} = ${inline(plain(value))}`);
  const table = (node, path) => {
    const sections = [...node].filter(([, value]) => (isGroup(value) || value?.x) && pick(3));
    const own = [...node].filter(([name]) => !sections.some(([other]) => other === name));
    const header = path.length && (own.length || pick(2)) ? line(`[${key(path)}]`) : '';
    const inner = sections.map(([name, value]) =>
      table(isGroup(value) ? value : new Map(Object.entries(value)), [...path, name]),
    );
    return header + own.map(([name, value]) => dotted([name], value)).join('') + inner.join('');
  };
  return `# top\n${table(tree, [])}${note('# ', '\n')}`;
}

/** A document's `text`, and the `entries` that it holds. */
export function documentIn(format) {
  const choices = fc.array(fc.nat(59), { minLength: 40, maxLength: 40 });
  return fc.tuple(fc.shuffledSubarray([...KEYS, ...UNKNOWN]), choices).map(([keys, choices]) => {
    let [picked, notes] = [0, 0];
    const pick = (count) => choices[picked++ % choices.length] % count;
    const note = (before, after) => (pick(3) === 1 ? `${before}note${++notes}${after}` : '');
    const entries = keys.map((key) => [key, SAMPLE_VALUES[pick(SAMPLE_VALUES.length)]]);
    let text = { json, yaml, toml }[format](treeOf(entries, pick), pick, note);
    if (pick(4) === 1) text = text.trimEnd();
    return { text: pick(4) === 1 ? text.replaceAll('\n', '\r\n') : text, entries };
  });
}

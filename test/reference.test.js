import Ajv from 'ajv';
import { marked } from 'marked';
import { CheckedDict, setting } from 'prefdict';
import { argvLayer, envLayer } from 'prefdict/layers';
import { toHelp, toJsonSchema, toMarkdown, toTemplate } from 'prefdict/reference';
import { expect, it } from 'vitest';
import { defaults, open, temporaryFile } from './support/index.js';

const HOSTILE = '1. <script>`x`</script> [a](b) *c* | &amp;\n# d\u001b[31m\u2028name: e';
const hostile = {
  ...defaults,
  odd: setting(HOSTILE, { doc: HOSTILE, title: HOSTILE }),
  token: setting('hunter2', { secret: true }),
};

it('gives a JSON Schema that holds the rules, side tables included', () => {
  const dict = new CheckedDict({ defaults: { ...defaults, port: 80 }, validator: { 'port::range': [1, 99] } });
  const validate = new Ajv({ strict: false }).compile(toJsonSchema(dict));
  expect(validate(dict.snapshot)).toBe(true);
  for (const bad of [{ port: 100 }, { theme: 'x' }, { editor: { fontSize: 9.5 } }, { shortcuts: { a: 1 } }]) {
    expect(validate(bad)).toBe(false);
  }
});

it('gives Markdown in which docs and values stay text', () => {
  const html = marked.parse(toMarkdown(hostile, { envPrefix: 'APP' }));
  expect(html).toContain('<h3>Font Size</h3>\n<p>Size of the text.</p>');
  expect(html).toContain('<code>APP_EDITOR__FONT_SIZE</code>');
  expect(html).toContain('<p>1. &lt;script&gt;`x`&lt;/script&gt; [a](b) *c* | &amp;amp; # d');
  expect(html).not.toMatch(/<(script|a|em|ol)\b|hunter2/);
});

it('gives help whose flags and variables reach their keys', () => {
  const prototype = { fontSize: 1, font: { size: 1, maxHTMLWidth: 1 }, 'a-b': 1 };
  const help = toHelp(prototype, { envPrefix: 'APP' });
  const env = Object.fromEntries(help.match(/APP_\w+/g).map((name) => [name, '2']));
  for (const layer of [envLayer('APP', { env }), argvLayer(help.match(/--\S+/g).map((flag) => `${flag}=2`))]) {
    expect([...open(temporaryFile(), { defaults: prototype, above: [layer] }).values()]).toEqual([2, 2, 2, 2]);
  }
  expect(toHelp(hostile)).toContain('--editor.word-wrap, --no-editor.word-wrap');
  for (const unwanted of ['\u001b', 'hunter2', '--token']) expect(toHelp(hostile)).not.toContain(unwanted);
});

it.each(['json', 'yaml', 'toml'])('gives a %s template that sets nothing until a line is uncommented', (format) => {
  const sources = (text) => {
    const config = open(temporaryFile(text, `s.${format}`), { defaults: hostile });
    expect([config.problems, config.diff()]).toEqual([[], {}]);
    return [...config.keys()].map((key) => config.inspect(key).source);
  };
  const template = toTemplate(hostile, format);
  expect(template).toContain('Default: 14. A whole number between 8 and 72 px.');
  expect(sources(template)).toEqual(Array(7).fill('default'));
  expect(
    sources(
      template.replace(/(?:#|\/\/) ([^\n]*\n)(?=\n|\}|$)/g, (line, entry, at) =>
        /[\n ]/.test(template[at - 1]) ? entry : line,
      ),
    ),
  ).toEqual(Array(7).fill('user'));
});

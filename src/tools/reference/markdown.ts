import type { Catalog } from '../../store/catalog.js';
import { typesOf, type Description } from '../../schema/description.js';
import { limitsOf, MERGE_NOTE, oneLine } from '../../schema/facts.js';
import { parentKey } from '../../base/json.js';
import { variableFor } from '../../sources/matching/outside-names.js';
import { listedIn } from './listed.js';
import { partsOf, type ListedPart } from './parts.js';

const NOTES = {
  required: 'It must be set.',
  secret: 'It is a secret, and is stored encrypted.',
  readonly: 'It is read-only.',
  transient: 'It is never saved.',
  restart: 'A change needs a restart.',
  merge: MERGE_NOTE,
} as const;

/** Text that Markdown shows as it is. */
function escaped(text: string): string {
  return oneLine(text)
    .replace(/[\\`*_[\]<>#|&~$]|^[-+=]/g, '\\$&')
    .replace(/^(\d+)([.)])/, '$1\\$2');
}

function code(text: string): string {
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
  const [fence, padding] = ['`'.repeat(longestRun + 1), longestRun ? ' ' : ''];
  return fence + padding + oneLine(text) + padding + fence;
}

function defaultText(description: Description): string {
  if (description.computed) return 'computed from other settings';
  return description.default === undefined ? 'not set' : code(JSON.stringify(description.default));
}

function settingBlocks(description: Description, parts: readonly ListedPart[], variable: string | undefined): string[] {
  const { key, title, doc, secret, aliases } = description;
  const limits = limitsOf(description);
  const facts = [
    `Key: ${code(key)}`,
    `Type: ${typesOf(description).join(' or ') || 'any JSON value'}${limits ? `, ${escaped(limits)}` : ''}`,
    !secret && `Default: ${defaultText(description)}`,
    variable && `Variable: ${code(variable)}`,
    aliases?.length && `Formerly: ${aliases.map(code).join(', ')}`,
    ...parts.map(({ path, text }) => `${code(path)}: ${escaped(text)}`),
  ];
  const notes = Object.entries(NOTES).flatMap(([rule, note]) => (description[rule as keyof typeof NOTES] ? note : []));
  const list = facts.filter(Boolean).map((fact) => `- ${fact}`);
  return [`### ${escaped(title)}`, escaped(doc ?? ''), notes.join(' '), list.join('\n')];
}

export function markdownFor(catalog: Catalog, envPrefix: string | undefined): string {
  const titlesOf = (group: string): string[] =>
    group ? [...titlesOf(parentKey(group)), catalog.describeGroup(group).title] : [];
  const sections = new Map<string, string[]>([['', []]]);
  for (const description of listedIn(catalog)) {
    const group = parentKey(description.key);
    if (!sections.has(group)) sections.set(group, []);
    const variable = envPrefix === undefined ? undefined : variableFor(catalog, envPrefix, description.key);
    const parts = partsOf(catalog.slotAt(description.key).spec);
    sections.get(group)!.push(...settingBlocks(description, parts, variable));
  }
  const blocks = [...sections].flatMap(([group, settings]) => {
    const heading = `## ${escaped(titlesOf(group).join(' / ') || 'General')}`;
    return settings.length ? [heading, escaped(catalog.describeGroup(group).doc ?? ''), ...settings] : [];
  });
  return `${['# Settings', ...blocks].filter(Boolean).join('\n\n')}\n`;
}

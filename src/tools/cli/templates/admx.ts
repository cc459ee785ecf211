// Group Policy's administrative template: the ADMX file has the policies, and the ADML file their words.
import { typesOf, type Description } from '../../../schema/description.js';
import { parentKey, type Json } from '../../../base/json.js';
import type { Catalog } from '../../../store/catalog.js';
import { enforceableIn, type Enforceable } from './enforceable.js';
import { element, xmlDocument, type Element } from './xml.js';

const ROOT = {
  xmlns: 'http://schemas.microsoft.com/GroupPolicy/2006/07/PolicyDefinitions',
  revision: '1.0',
  schemaVersion: '1.0',
};
/** The editor's own limits, unless it is given others, are 9,999 and 1,023 characters. */
const LARGEST_NUMBER = 2 ** 31 - 1;
const LONGEST_TEXT = 1_000_000;

/** Ids may hold only letters, digits and underscores. Those of a key stay the same from release to release. */
function idOf(kind: string, key: string): string {
  const name = key.replace(/[^a-z\d]/gi, (char) => (char === '.' ? '_' : `__${char.charCodeAt(0).toString(16)}_`));
  return name ? `${kind}_${name}` : kind;
}

/** The layer converts text by the key's type. */
const asText = (value: Json): string => (typeof value === 'string' ? value : JSON.stringify(value));

function isWhole({ integer, ...shape }: Description): boolean {
  return typesOf(shape).join() === 'integer' || (typesOf(shape).join() === 'number' && integer === true);
}

class Template {
  readonly strings: Element[] = [];
  readonly presentations: Element[] = [];
  readonly categories = new Map<string, Element>();
  readonly policies: Element[];
  readonly product: string;
  private readonly catalog: Catalog;
  private readonly registryKey: string;

  constructor(catalog: Catalog, name: string) {
    this.catalog = catalog;
    this.registryKey = `Software\\Policies\\${name}`;
    this.product = name.replaceAll('\\', ' ');
    this.policies = enforceableIn(catalog).map((setting) => this.policy(setting));
  }

  /** Puts text in the ADML file, and returns what stands for it in the ADMX file. */
  string(id: string, text: string): string {
    this.strings.push(element('string', { id }, text));
    return `$(string.${id})`;
  }

  private category(group: string): Element {
    const name = idOf('Group', group);
    if (!this.categories.has(group)) {
      const parent = group ? [this.category(parentKey(group))] : [];
      const displayName = this.string(name, group ? this.catalog.describeGroup(group).title : this.product);
      this.categories.set(group, element('category', { name, displayName }, parent));
    }
    return element('parentCategory', { ref: name });
  }

  private policy(setting: Enforceable): Element {
    const { key, title } = setting.description;
    const name = idOf('Setting', key);
    const isSwitch = typesOf(setting.description).join() === 'boolean';
    const effect = isSwitch
      ? 'Enabled locks it on, and Disabled locks it off.'
      : 'Enabled locks it at the value that you give. Disabled leaves it to the user.';
    const attributes = {
      ...{ name, class: 'Both', displayName: this.string(name, title) },
      explainText: this.string(idOf('Help', key), `${setting.help.join('\n')}\n\n${effect}\n\nValue name: ${key}`),
      presentation: isSwitch ? undefined : `$(presentation.${name})`,
      ...{ key: this.registryKey, valueName: isSwitch ? key : undefined },
    };
    const place = [this.category(parentKey(key)), element('supportedOn', { ref: 'Supported' })];
    if (isSwitch) {
      const state = (tag: string, value: number): Element => element(tag, {}, [element('decimal', { value })]);
      return element('policy', attributes, [...place, state('enabledValue', 1), state('disabledValue', 0)]);
    }
    const [value, control] = this.field(setting);
    this.presentations.push(element('presentation', { id: name }, [control]));
    return element('policy', attributes, [...place, element('elements', {}, [value])]);
  }

  /** How a value is stored, and the control that the editor shows for it. */
  private field({ spec, description }: Enforceable): [Element, Element] {
    const { key, title, unit, choices, labels, range: [min = null, max = null] = [] } = description;
    const refId = idOf('Value', key);
    const stored = { id: refId, valueName: key };
    const label = unit ? `${title} (${unit})` : title;
    const types = typesOf(description).join();
    // Choices from a function are those of this machine.
    if (choices && !spec.hasLiveChoices) {
      const items = choices.map((choice, index) => {
        const text = asText(choice);
        const shown = labels && Object.hasOwn(labels, text) ? labels[text]! : text || '""';
        const displayName = this.string(idOf(`Choice${index}`, key), shown);
        return element('item', { displayName }, [element('value', {}, [element('string', {}, text)])]);
      });
      return [
        element('enum', { ...stored, required: 'true' }, items),
        element('dropdownList', { refId, noSort: 'true' }, label),
      ];
    }
    const usual = typeof description.default === 'number' ? description.default : undefined;
    if (isWhole(description) && min !== null && min >= 0 && (max ?? usual ?? min) <= LARGEST_NUMBER) {
      const limits = { minValue: Math.ceil(min), maxValue: Math.floor(max ?? LARGEST_NUMBER) };
      const defaultValue = usual ?? limits.minValue;
      return [
        element('decimal', { ...stored, required: 'true', ...limits }),
        element('decimalTextBox', { refId, defaultValue }, label),
      ];
    }
    const itemTypes = description.item ? typesOf(description.item).join() : description.items;
    if (types === 'array' && ['string', 'number', 'integer'].includes(itemTypes ?? '')) {
      return [
        element('multiText', { ...stored, maxLength: LONGEST_TEXT }),
        element('multiTextBox', { refId }, `${label}, one to a line`),
      ];
    }
    const isJson = !types || /array|object/.test(types);
    return [
      element('text', { ...stored, required: types.includes('string') ? undefined : 'true', maxLength: LONGEST_TEXT }),
      element('textBox', { refId }, [element('label', {}, isJson ? `${label}, as JSON` : label)]),
    ];
  }
}

/** `name` is the key under Software\Policies. */
export function groupPolicyTemplate(catalog: Catalog, name: string): { admx: string; adml: string } {
  const template = new Template(catalog, name);
  const { product, categories, policies, presentations } = template;
  const namespace = name.split('\\').map((part) => part.replace(/[^\p{L}\p{N}]/gu, '_'));
  const definition = element('definition', { name: 'Supported', displayName: template.string('Supported', product) });
  // The schema allows no empty section.
  const section = (tag: string, content: Element[]): Element[] => (content.length ? [element(tag, {}, content)] : []);
  const admx = element('policyDefinitions', ROOT, [
    element('policyNamespaces', {}, [
      element('target', { prefix: 'app', namespace: `${namespace.join('.')}.Policies` }),
    ]),
    element('resources', { minRequiredRevision: '1.0' }),
    element('supportedOn', {}, [element('definitions', {}, [definition])]),
    ...section('categories', [...categories.values()]),
    ...section('policies', policies),
  ]);
  const adml = element('policyDefinitionResources', ROOT, [
    element('displayName', {}, product),
    element('description', {}, `Policies for ${product}`),
    element('resources', {}, [
      ...section('stringTable', template.strings),
      ...section('presentationTable', presentations),
    ]),
  ]);
  return { admx: xmlDocument(admx), adml: xmlDocument(adml) };
}

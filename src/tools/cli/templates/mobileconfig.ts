// A configuration profile for macOS. The plist library is not used, since it cannot write the comments.
import { createHash } from 'node:crypto';
import { isList, type Json } from '../../../base/json.js';
import type { Catalog } from '../../../store/catalog.js';
import { emptyShare } from '../../../store/layering/combine.js';
import { enforceableIn, type Enforceable } from './enforceable.js';
import { comment, element, fitsXml, xmlDocument, type Element } from './xml.js';

const DOCTYPE =
  '<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">\n';

const text = (tag: string, content: string | number): Element => element(tag, {}, String(content));
const array = (...items: Element[]): Element => element('array', {}, items);

function dict(entries: Record<string, Element>): Element {
  return element(
    'dict',
    {},
    Object.entries(entries).flatMap(([key, value]) => [text('key', key), value]),
  );
}

/** A property list has no null. */
function fitsPlist(value: Json): boolean {
  if (typeof value === 'string') return fitsXml(value);
  return value !== null && (typeof value !== 'object' || Object.entries(value).flat().every(fitsPlist));
}

function plistOf(value: Json): Element {
  if (typeof value === 'string') return text('string', value);
  if (typeof value === 'number') return text(Number.isSafeInteger(value) ? 'integer' : 'real', value);
  if (typeof value === 'boolean') return element(String(value));
  if (isList(value)) return element('array', {}, value.map(plistOf));
  return dict(Object.fromEntries(Object.entries(value!).map(([key, part]) => [key, plistOf(part)])));
}

function entryFor({ spec, description, help }: Enforceable): Element[] {
  const value = spec.rules.merge ? emptyShare(spec) : description.default;
  const about = [`${description.title}.`, ...help].join(' ');
  if (value === undefined || description.computed || !fitsPlist(value)) {
    return [comment(`${about} To lock it, add <key>${spec.key}</key> and a value.`)];
  }
  return [comment(about), text('key', spec.key), plistOf(value)];
}

/** The same for the same name, so that installing a new profile replaces the old one. */
function uuidFor(name: string): string {
  const hex = createHash('sha256').update(name).digest('hex').toUpperCase();
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}

function payload(type: string, identifier: string, displayName: string, content: Element): Record<string, Element> {
  return {
    PayloadType: text('string', type),
    PayloadVersion: text('integer', 1),
    PayloadIdentifier: text('string', identifier),
    PayloadUUID: text('string', uuidFor(identifier)),
    PayloadDisplayName: text('string', displayName),
    PayloadContent: content,
  };
}

export function configurationProfile(catalog: Catalog, domain: string): string {
  const settings = element('dict', {}, [
    comment('Each key here is locked at its value. Delete those that users may choose for themselves.'),
    ...enforceableIn(catalog).flatMap(entryFor),
  ]);
  const forced = dict({ [domain]: dict({ Forced: array(dict({ mcx_preference_settings: settings })) }) });
  const preferences = payload('com.apple.ManagedClient.preferences', `${domain}.policy.preferences`, domain, forced);
  const profile = payload('Configuration', `${domain}.policy`, `Policy for ${domain}`, array(dict(preferences)));
  const root = dict({ ...profile, PayloadScope: text('string', 'System') });
  return xmlDocument(element('plist', { version: '1.0' }, [root]), DOCTYPE);
}

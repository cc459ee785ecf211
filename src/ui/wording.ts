// Errors and problems in the form's own words. Their messages are for programmers, and are never shown.
import { numeralOf } from './controls/numerals.js';
import { TREE } from '../store/api/view.js';
import { messageOf, SettingsError, type ErrorCode } from '../base/errors.js';
import { isList, show, type Json } from '../base/json.js';
import type { Reason, TypeName } from '../base/reason.js';
import type { Problem, ProblemKind } from '../store/problems.js';
import type { Host } from './host.js';
import { NameError } from './model/attempts.js';
import { labelOf } from './controls/choice.js';
import { distinctTitles, named, type About, type Named } from './naming.js';
import { ENGLISH, fill } from './strings.js';
import { translated } from './translation.js';
import { asShown } from './controls/accelerator.js';

type Sentence = keyof typeof ENGLISH;

/** By a reason's code, or for what has no reason, by its own code or kind. Some have finer ones. */
const SENTENCES: Readonly<Record<Reason['code'] | ErrorCode | ProblemKind, Sentence>> = {
  type: 'wrongType',
  range: 'notBetween',
  whole: 'notWhole',
  choices: 'notChoice',
  repeated: 'repeatedItem',
  length: 'wrongLength',
  format: 'wrongFormat',
  required: 'isRequired',
  rule: 'refusedBecause',
  invalid: 'refused',
  'invalid-value': 'refused',
  conflict: 'conflict',
  'unknown-key': 'unknownKey',
  'unknown-field': 'unknownField',
  'several-keys': 'severalKeys',
  locked: 'isReadonly',
  readonly: 'isReadonly',
  'not-allowed': 'notAllowed',
  'no-keyring': 'noKeyring',
  secret: 'secretFailed',
  unavailable: 'unavailable',
  'shortcut-refused': 'shortcutRefused',
  shortcut: 'shortcutRefused',
  private: 'neverImported',
  comma: 'commaInNumber',
  rounded: 'tooManyDigits',
  'given-twice': 'givenTwice',
  ambiguous: 'ambiguous',
  encoding: 'badEncoding',
  converted: 'fileConverted',
  newer: 'fileNewer',
  unversioned: 'needsVersion',
  hash: 'hashNeedsQuotes',
  syntax: 'badSyntax',
  'merge-conflict': 'mergeConflict',
  backslash: 'backslash',
  'curly-quotes': 'curlyQuotes',
  empty: 'fileEmpty',
  recovered: 'fileRecovered',
  'too-large': 'fileTooLarge',
  limit: 'fileTooLarge',
  missing: 'fileMissing',
  busy: 'fileBusy',
  denied: 'fileDenied',
  away: 'fileAway',
  'disk-full': 'diskFull',
  'no-editor': 'noEditor',
  unreadable: 'cannotRead',
  read: 'cannotRead',
  watch: 'cannotWatch',
  save: 'cannotSave',
  'save-failed': 'cannotSave',
  migration: 'cannotMigrate',
  'conflicted-copy': 'conflictedCopy',
  closed: 'isClosed',
  disconnected: 'disconnected',
  forbidden: 'unexpected',
  declaration: 'unexpected',
  failed: 'unexpected',
};

const TYPES: Readonly<Partial<Record<TypeName, Sentence>>> = {
  string: 'notText',
  number: 'notNumber',
  integer: 'notNumber',
  boolean: 'notBoolean',
  array: 'notList',
  object: 'notGroup',
};

const MAX_CHOICES_LISTED = 10;

/** A sentence that says more than the one for the code, where the parameters allow. */
function finerSentence(reason: Reason, isOfSetting: boolean): Sentence | false | undefined {
  switch (reason.code) {
    case 'type': {
      const [type, rival] = reason.types.filter((each) => each !== 'null');
      return !rival && TYPES[type!];
    }
    case 'range':
      if (reason.value === undefined) return 'refused';
      if (reason.max === undefined) return reason.exclusive ? 'notAbove' : 'notAtLeast';
      return reason.min === undefined && (reason.exclusive ? 'notBelow' : 'notAtMost');
    case 'whole':
      return reason.value === undefined && 'notNumber';
    case 'choices':
      return !!reason.choices?.length && reason.choices.length <= MAX_CHOICES_LISTED && 'notAmong';
    case 'length':
      if (reason.min === undefined) return reason.of === 'text' ? 'tooLong' : 'tooMany';
      return reason.max === undefined && (reason.min === 1 ? 'isEmpty' : reason.of === 'text' ? 'tooShort' : 'tooFew');
    case 'format':
      return reason.format && (reason.format === 'url' ? 'notUrl' : 'notEmail');
    case 'locked':
      return !!reason.source && 'isLocked';
    case 'too-large':
      return isOfSetting && 'tooLarge';
    default:
      return undefined;
  }
}

/** The parameters that are not shown as they are. */
function wordedParameters(reason: Reason, { strings, translate, lang }: Host, { part }: Named): object | undefined {
  const captionOf = (choice: Json): string => {
    const name = typeof choice === 'string' && choice ? choice : show(choice);
    return part.labels && Object.hasOwn(part.labels, name) ? translate(part.labels[name]!) : name;
  };
  switch (reason.code) {
    case 'range':
    case 'whole': {
      const numbers = Object.entries(reason).filter(([, each]) => typeof each === 'number');
      return Object.fromEntries(numbers.map(([name, each]) => [name, numeralOf(each as number, lang)]));
    }
    case 'rule':
      return { reason: translate(reason.text) };
    case 'choices':
      return { choices: reason.choices?.slice(0, MAX_CHOICES_LISTED).map(captionOf).join(', ') };
    case 'unavailable':
      return { value: captionOf(reason.value) };
    case 'shortcut-refused':
      return { keys: asShown(reason.shortcut) };
    case 'several-keys':
      return { keys: reason.keys.join(', ') };
    case 'locked':
      return reason.source === 'env' || reason.source === 'argv'
        ? { source: reason.source === 'env' ? strings.sourceEnv : strings.sourceArgv }
        : undefined;
    default:
      return undefined;
  }
}

type Told = Pick<Problem, 'key' | 'path' | 'line'> & { readonly reason?: Reason | undefined };

function sentenceFor({ reason, key }: Told, kind: ErrorCode | ProblemKind, host: Host, about?: About): string {
  const { strings } = host;
  const { code = kind, steps = [] } = reason ?? {};
  const isStray = code === 'unknown-field';
  const subject = named(host, reason?.key ?? key, isStray ? steps.slice(0, -1) : steps, about);
  // A newer main may send a code that is not known here.
  const sentence = (reason && finerSentence(reason, !!(key ?? about))) || (SENTENCES[code] ?? SENTENCES[kind]);
  const { detail, suggestion } = (reason ?? {}) as { detail?: string; suggestion?: string };
  if (detail && strings[sentence] === ENGLISH[sentence]) return detail;
  const problem = fill(strings[sentence], {
    ...{ title: subject.title, name: (isStray ? steps.at(-1) : key)?.slice(0, 200) },
    ...(reason && { ...reason, ...wordedParameters(reason, host, subject) }),
  });
  return suggestion ? fill(strings.suggestion, { problem, name: suggestion }) : problem;
}

function word(told: Told, kind: ErrorCode | ProblemKind, host: Host, about?: About): string {
  const problem = sentenceFor(told, kind, host, about);
  const file = (told.path ?? told.reason?.origin)?.split(/[\\/]/).at(-1);
  const line = told.line ?? told.reason?.line;
  if (!file) return problem;
  return fill(host.strings.placed, { place: line ? fill(host.strings.problemAt, { file, line }) : file, problem });
}

/** Why `when` hides a row, or `disabledWhen` disables it. `key` is a setting's, or a path into one. */
export function wordCondition(sentence: 'onlyWhen' | 'disabledWhen', key: string, wanted: Json, host: Host): string {
  const { strings, store, translate } = host;
  const owner = store[TREE].isSetting(key) ? key : (store[TREE].nearestNode(key)?.key ?? key);
  const { title, part } = named(host, owner, key.split('.').slice(owner.split('.').length));
  const description = translated({ ...part, key, title }, translate);
  const values = (isList(wanted) && wanted.length ? wanted : [wanted]).map((each) =>
    typeof each === 'boolean' ? (each ? strings.on : strings.off) : labelOf(description, each) || '""',
  );
  return fill(strings[sentence], {
    title: owner === key ? distinctTitles(host)(key) : title,
    value: values.join(' / '),
  });
}

export function wordProblem(problem: Problem, host: Host): string {
  return word(problem, problem.kind, host);
}

/**
 * An error that is not the store's keeps its message. At a field, which `about` names, that is a control's and is in the
 * form's words already. Elsewhere it is the app's own: a button's or an action's, in the page or in main.
 */
export function wordError(error: unknown, host: Host, about?: About): string {
  if (error instanceof NameError) return fill(host.strings[error.sentence], error);
  const isFromStore = error instanceof SettingsError;
  if (isFromStore && (error.reason ?? error.code !== 'failed')) return word(error, error.code, host, about);
  if (about && !isFromStore) return messageOf(error);
  // An app's own import may parse with the engine, whose words are not for users.
  if (error instanceof SyntaxError) return host.strings.badSyntax;
  return host.translate(messageOf(error)) || host.strings.unexpected;
}

import { readBytes } from '../../file/state/content.js';
import { quietly } from '../../fs/errno.js';
import { runNow } from '../../fs/io-task.js';
import { formatOfText } from '../../managed/etcd/document.js';
import { failureText, isDenial, type RemoteKey } from '../../managed/etcd/remote-key.js';
import { decode } from '../../fs/encoding.js';
import { formatOfPath } from '../../formats/index.js';
import { messageOf } from '../../base/errors.js';
import { etcdFollowersOf, type App } from './app.js';
import { CommandError, UsageError, type Options } from './arguments.js';
import { findingOf, findingText, summaryOf, type Finding } from './check.js';
import { changesBetween, changeText, review, type Review } from './review.js';
import { lines, type Output } from './showing.js';

/** `JSON.parse` has no limit on depth, so it gets no long text. */
function isPlainJson(text: string): boolean {
  return text.length <= 1_000_000 && quietly((): unknown => JSON.parse(text)) !== undefined;
}

function targetOf(app: App, { key, from }: Options): RemoteKey {
  const all = etcdFollowersOf(app).map(({ remote }) => remote);
  if (!all.length) throw new UsageError(`${from} has no etcdLayer in \`above\` or \`below\``);
  const [remote, rival] = all.filter(({ name }) => name === (key ?? name));
  if (remote && !rival) return remote;
  if (key !== undefined && rival) throw new UsageError(`${from} has more than one etcdLayer for ${key}`);
  throw new UsageError(`--key must be one of ${all.map(({ name }) => name).join(', ')}`);
}

/** As UTF-8, unless it cannot be decoded, which the review then reports. */
function documentAt(path: string): Buffer {
  const { bytes, problem } = runNow(readBytes(path));
  if (!bytes) throw new Error(problem?.message ?? `${path}: it does not exist`);
  const text = quietly(() => decode(bytes).text);
  if (text === undefined) return bytes;
  if (!text.trim()) throw new Error(`${path}: it is empty. To lift every setting, publish {}`);
  const [named, seen] = [formatOfPath(path), formatOfText(text)];
  // Plain JSON cannot be misread, whatever its name.
  if (named && named !== seen && !isPlainJson(text) && /^[ \t]*[^\s#]/m.test(text)) {
    const [name, look] = [named.toUpperCase(), seen.toUpperCase()];
    throw new Error(`${path}: it is named as ${name}, but by its first line apps would read it as ${look}`);
  }
  return Buffer.from(text);
}

function findingsIn({ problems, unoffered, values }: Review): Finding[] {
  const secrets = [...values].filter(([, { hidden }]) => hidden === 'secret');
  return [
    ...problems.map(findingOf).sort((a, b) => (a.line ?? 0) - (b.line ?? 0)),
    ...unoffered.map((problem): Finding => ({
      ...problem,
      severity: 'warning',
      message: `${problem.message} (other machines may have other choices)`,
    })),
    ...secrets.map(([key]): Finding => {
      const message = `${key} is a secret: etcd holds it as plain text, and machines lack it until etcd answers`;
      return { severity: 'warning', kind: 'secret', message, key };
    }),
  ];
}

function conflict({ name }: RemoteKey, expected: string, found: string): CommandError {
  const message = `${name} has changed: it is at revision ${found}, not ${expected}. Nothing was written`;
  return new CommandError('conflict', message);
}

function failure({ name }: RemoteKey, error: unknown, mayHaveWritten: boolean): CommandError {
  if (isDenial(error)) return new CommandError('denied', `${name}: ${failureText(error)}. Nothing was written`);
  if (/too large|larger than max/.test(messageOf(error)))
    return new CommandError('too-large', `${name}: the document is larger than etcd allows. Nothing was written`);
  const outcome = mayHaveWritten ? 'It may have been written: a --dry-run will tell' : 'Nothing was written';
  return new CommandError('unavailable', `${name}: ${failureText(error)}. ${outcome}`);
}

/** Resolves to the new revision. */
async function write(remote: RemoteKey, revision: string, bytes: Buffer): Promise<string> {
  const after = await remote.replace(revision, bytes).catch((error) => Promise.reject(failure(remote, error, true)));
  // The bytes tell, since the client repeats a write whose answer it missed, and the repeat is refused.
  if (!after.bytes.equals(bytes)) throw conflict(remote, revision, after.revision);
  return after.revision;
}

export async function publish(app: App, path: string, options: Options): Promise<Output> {
  const { revision: reviewed, 'dry-run': isDry } = options;
  if (reviewed !== undefined && !/^(0|[1-9]\d*)$/.test(reviewed))
    throw new UsageError('--revision must be the number that --dry-run printed');
  const remote = targetOf(app, options);
  const key = remote.name;
  const bytes = documentAt(path);
  const next = review(app, bytes, path);
  const findings = findingsIn(next);
  const notes = findings.map(findingText);
  if (findings.some(({ severity }) => severity === 'error')) {
    const text = lines([...notes, `${summaryOf(findings)} Nothing was written.`]);
    return { data: { key, published: false, findings }, text, failed: true };
  }

  const held = await remote.read().catch((error) => Promise.reject(failure(remote, error, false)));
  if (reviewed !== undefined && reviewed !== held.revision) throw conflict(remote, reviewed, held.revision);
  const current = review(app, held.bytes, key);
  const changes = changesBetween(current, next);
  const isSame = held.bytes.equals(bytes);
  if (!current.parses) notes.push(`What ${key} holds now does not parse, so every setting is shown as added.`);
  notes.push(...(changes.length || isSame ? changes.map(changeText) : ['No setting changes, only the text.']));

  const published = !isDry && !isSame;
  const revision = published ? await write(remote, held.revision, bytes) : held.revision;
  if (published) notes.push(`Published ${key} at revision ${revision}.`);
  else if (isSame) notes.push(`${key} holds this already, at revision ${revision}.`);
  else notes.push(`Nothing was written. To publish over exactly this state of ${key}, give --revision ${revision}`);
  return { data: { key, published, revision, changes, findings }, text: lines(notes) };
}

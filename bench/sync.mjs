// Two machines that sync through a local folder.
import { deepStrictEqual } from 'node:assert';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { duration, median, newFolder, printTable, sleep, times } from './support.mjs';

function machine(folder, count) {
  const child = fork(new URL('sync-run.mjs', import.meta.url), [newFolder(), folder, count]);
  const ask = async (...task) => (child.send(task), (await once(child, 'message'))[0]);
  return Object.assign(ask, { end: () => (child.disconnect(), once(child, 'exit')) });
}

async function requireAgreement(...machines) {
  const [first, second] = await Promise.all(machines.map(async (ask) => (await ask('saved')).result));
  deepStrictEqual(second, first);
}

/** Every setting has a choice. */
async function steps(count) {
  const folder = newFolder();
  const [first, second] = [machine(folder, count), machine(folder, count)];
  await first('setAll', 1);
  const taken = { 'The first upload': await first('join'), 'A new install joins': await second('join') };
  await first('setOne', 2);
  Object.assign(taken, { 'One change is sent': await first('now'), 'One change arrives': await second('now') });
  await requireAgreement(first, second);
  await Promise.all([first.end(), second.end()]);
  return taken;
}

async function measureSteps() {
  const [few, many] = [[], []];
  for (let round = 0; round < 5; round++)
    for (const [runs, count] of [
      [few, 200],
      [many, 2000],
    ])
      runs.push(await steps(count));
  const of = (runs, name, figure) => median(runs.map((run) => run[name][figure]));
  const rows = Object.keys(few[0]).map((name) => [
    ...[name, duration(of(few, name, 'ms')), duration(of(few, name, 'blocked'))],
    ...[times(of(many, name, 'ms') / of(few, name, 'ms')), duration(of(many, name, 'blocked'))],
  ]);
  const head = [
    'Step',
    '200 settings',
    'Longest block (goal: 20 ms)',
    '2,000 ÷ 200 (goal: 10x)',
    'Longest block at 2,000',
  ];
  printTable('Sync, each step in a new process for the first time', head, rows);
}

async function measureUse() {
  const folder = newFolder();
  const [first, second] = [machine(folder, 200), machine(folder, 200)];
  await first('setAll', 1);
  for (const ask of [first, second]) await ask('join');
  const delays = [];
  for (let value = 2; value < 11; value++) {
    await sleep(value * 110);
    const [heard] = await Promise.all([second('hear', value), first('setOne', value)]);
    delays.push(heard.ms);
  }
  for (let turn = 0; turn < 10; turn++) await [first, second][turn % 2]('edit', 50 + turn);
  const bytes = readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  await first('now');
  await first('setOne', 1);
  const late = [await first('now'), await second('now')];
  await requireAgreement(first, second);
  await Promise.all([first.end(), second.end()]);
  printTable(
    'Sync as it runs, with 200 settings',
    ['Measure', 'Result', 'Goal'],
    [
      ['Until a change is on the other machine, the longest of 9', duration(Math.max(...delays)), '2 s'],
      ['The remote after 10,000 edits, in 545 uploads', `${Math.round(bytes / 1000)} KB`, '200 KB'],
      [
        'The longest block as one more change goes and arrives',
        duration(Math.max(...late.map(({ blocked }) => blocked))),
        '20 ms',
      ],
    ],
  );
}

await measureSteps();
await measureUse();

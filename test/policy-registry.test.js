import childProcess, { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  eventsOf,
  eventually,
  runScript,
  scaleDelays,
  sleep,
  stubEnv,
  temporaryFile,
  temporaryFolder,
  textOf,
} from './support/index.js';
import { keysAtFault, locksOf, managed } from './support/policy.js';

const [MACHINE, USER] = ['HKEY_LOCAL_MACHINE', 'HKEY_CURRENT_USER'];
const isWindows = process.platform === 'win32';

const hex = (kind, bytes) => `hex(${kind}):${bytes.toString('hex').replace(/..(?!$)/g, '$&,')}`;
const text = (value, kind = 1) => hex(kind, Buffer.from(`${value}\0`, 'utf16le'));
const lines = (...items) => text(items.map((item) => `${item}\0`).join(''), 7);
const dword = (number) => `dword:${(number >>> 0).toString(16).padStart(8, '0')}`;
const qword = (number) => hex('b', Buffer.from(new BigInt64Array([number]).buffer));

/** A .reg file. An object is a subkey. */
function regFile(key, members) {
  const section = (path, own) => {
    const [values, subkeys] = ['string', 'object'].map((type) =>
      Object.entries(own).filter(([, data]) => typeof data === type),
    );
    const written = values.map(([name, data]) => `${JSON.stringify(name)}=${data}`);
    return ['', `[${path}]`, ...written, ...subkeys.flatMap(([name, inner]) => section(`${path}\\${name}`, inner))];
  };
  return Buffer.from(
    ['\ufeffWindows Registry Editor Version 5.00', ...section(key, members), ''].join('\r\n'),
    'utf16le',
  );
}

/** Returns the way to let a minute go by. Only the clock of stores that are opened from now on is held. */
function holdClock() {
  const real = setTimeout;
  const waiting = [];
  const spy = vi.spyOn(globalThis, 'setTimeout').mockImplementation((action, ms, ...rest) => {
    const timer = real(action, ms, ...rest);
    if (ms > 20_000 && ms <= 45_000) waiting.push({ timer, action });
    return timer;
  });
  onTestFinished(() => spy.mockRestore());
  return async () => {
    await eventually(() => expect(waiting).not.toEqual([]));
    for (const { timer, action } of waiting.splice(0)) {
      clearTimeout(timer);
      action();
    }
  };
}

describe.runIf(isWindows)('@windows in the registry', () => {
  const REG = join(process.env.SystemRoot ?? '', 'System32', 'reg.exe');
  const reg = (...args) => execFileSync(REG, args, { stdio: 'ignore' });

  /** A policy with a name that no other run has. */
  function policy(app = 'Notes') {
    const vendor = `prefdict ${randomUUID()}`;
    const windows = `${vendor}\\${app}`;
    const keyIn = (hive, name = windows) => `${hive}\\Software\\Policies\\${name}`;
    const used = new Set();
    onTestFinished(() => used.forEach((hive) => reg('delete', keyIn(hive, vendor), '/f')));
    const write = (hive, members) => {
      used.add(hive);
      reg('import', temporaryFile(regFile(keyIn(hive), members), 'policy.reg'));
    };
    return { windows, keyIn, write, remove: (hive) => reg('delete', keyIn(hive), '/f') };
  }

  function under(members) {
    const { windows, write } = policy();
    write(MACHINE, members);
    return managed({ windows });
  }

  it('the machine wins over the user, value by value, from the start', () => {
    const { windows, write, keyIn } = policy();
    write(USER, { theme: '"light"', name: '"Ann"', editor: { fontSize: dword(20) } });
    write(MACHINE, { Theme: '"dark"', EDITOR: { WORDWRAP: dword(0) }, 'editor.fontSize': dword(999) });
    const config = managed({ windows: windows.toUpperCase() });
    expect(locksOf(config)).toEqual({ theme: 'dark', name: 'Ann', 'editor.fontSize': 20, 'editor.wordWrap': false });
    expect(config.inspect('name').source.toLowerCase()).toBe(keyIn(USER).toLowerCase());
    expect(config.problems).toMatchObject([
      { message: expect.stringMatching(/^HKEY_LOCAL_MACHINE.*\\editor.fontSize: /) },
    ]);
  });

  it('each type of value is converted by its key', () => {
    const name = 'Zoë 日本語 😀 "q" C:\\new\\\r\n[x]\n"theme"="dark"';
    const config = under({
      ...{
        name: text(name),
        offset: dword(-3),
        ratio: '"1.5"',
        'editor.wordWrap': dword(1),
        'editor.fontSize': qword(16n),
      },
      ...{ tags: lines('é, b', '[1]'), ports: lines('80', '443'), shortcuts: lines('{', '"a.b": "ü"', '}') },
      servers: lines('[{ "host": "a" },', '{ "port": 1 }]'),
    });
    expect(locksOf(config)).toEqual({
      ...{ name, offset: -3, ratio: 1.5, 'editor.wordWrap': true, 'editor.fontSize': 16 },
      ...{ tags: ['é, b', '[1]'], ports: [80, 443], shortcuts: { 'a.b': 'ü' } },
      servers: [
        { host: 'a', port: 443 },
        { host: '', port: 1 },
      ],
    });
    expect(config.problems).toEqual([]);
  });

  it('a DWORD is unsigned unless its key expects less than zero, and a variable is expanded', () => {
    stubEnv({ PREFDICT_TEAM: 'Ünï' });
    const config = under({
      ...{ ratio: dword(-1), offset: qword(-2n), name: text('%prefdict_team%\\%NO_SUCH%', 2), tags: lines() },
      servers: lines('{ "host": "a" }'),
    });
    expect(locksOf(config)).toEqual({
      ...{ ratio: 2 ** 32 - 1, offset: -2, name: 'Ünï\\%NO_SUCH%', tags: [] },
      servers: [{ host: 'a', port: 443 }],
    });
  });

  it("subkeys are lists, maps and objects, and Group Policy's markers are no values", () => {
    const numbered = Object.fromEntries(Array.from({ length: 11 }, (_, at) => [at + 1, `"t${at + 1}"`]));
    const config = under({
      ...{ '**del.theme': '" "', tags: { '**delvals.': '" "', ...numbered }, ports: { '**delvals.': '" "' } },
      ...{ shortcuts: { 'File.Save': '"S"' }, Window: { WIDTH: dword(5) }, servers: { 1: { Port: dword(1) } } },
    });
    expect(locksOf(config)).toEqual({
      tags: Object.keys(numbered).map((at) => `t${at}`),
      ...{ shortcuts: { 'File.Save': 'S' }, window: { width: 5, height: 600 }, servers: [{ host: '', port: 1 }] },
    });
    expect(config.problems).toEqual([]);
  });

  it('a value under a former name goes through the migrations', () => {
    const { windows, write } = policy();
    write(MACHINE, { points: dword(12), dark: '"no"' });
    const migrations = [
      ({ points, dark }) => ({ editor: { fontSize: points && points + 4 }, theme: dark ? 'dark' : 'light' }),
    ];
    expect(locksOf(managed({ windows }, { migrations }))).toEqual({ 'editor.fontSize': 16, theme: 'light' });
  });

  it('a bad value costs only itself', () => {
    const config = under({
      ...{
        theme: '"dark"',
        name: 'hex:01,02',
        ratio: qword(2n ** 62n + 1n),
        'editor.wordWrap': dword(2),
        shortcuts: '"{"',
      },
      ...{ 'editor.fontSize': dword(10), editor: { fontSize: dword(11) } },
    });
    expect(locksOf(config)).toEqual({ theme: 'dark' });
    expect(keysAtFault(config)).toEqual(['editor.fontSize', 'editor.wordWrap', 'name', 'ratio', 'shortcuts']);
  });

  it.each(['Notes', 'Заметки & %PATH%'])(
    'a key named %s arrives and goes within a minute, and leaves no file',
    async (app) => {
      const { windows, write, remove } = policy(app);
      const [passMinute, temp] = [holdClock(), temporaryFolder()];
      const config = managed({ windows });
      expect([locksOf(config), config.problems]).toEqual([{}, []]);
      write(USER, { theme: '"dark"' });
      stubEnv({ TEMP: temp });
      const blocking = vi.spyOn(childProcess, 'spawnSync');
      onTestFinished(() => blocking.mockRestore());
      await passMinute();
      await eventually(() => expect(locksOf(config)).toEqual({ theme: 'dark' }));
      remove(USER);
      await passMinute();
      await eventually(() => expect([locksOf(config), config.problems]).toEqual([{}, []]));
      expect([blocking.mock.calls, readdirSync(temp)]).toEqual([[], []]);
    },
  );

  it('is read while the temporary folder is missing', () => {
    const { windows, write } = policy();
    const config = managed({ windows });
    write(MACHINE, { theme: '"dark"' });
    stubEnv({ TEMP: join(temporaryFolder(), 'gone'), PREFDICT_HOME: temporaryFolder() });
    config.reload();
    expect([locksOf(config), config.problems]).toEqual([{ theme: 'dark' }, []]);
  });

  it('keeps no process alive', async () => {
    const { windows, write } = policy();
    write(MACHINE, { n: dword(3) });
    const { stdout, code } = await runScript(`
      const above = [require('prefdict/layers').policyLayer(${JSON.stringify({ windows, cache: temporaryFile() })})];
      console.log(new ConfigDict('child', { path: ${JSON.stringify(temporaryFile())}, defaults: { n: 0 }, above }).get('n'));`);
    expect([stdout.trim(), code]).toEqual(['3', 0]);
  });

  it('the last good content applies while no program can read it', async () => {
    const { windows, write } = policy();
    const cache = temporaryFile();
    write(MACHINE, { offset: dword(-3), 'editor.wordWrap': dword(0), token: '"hunter2"' });
    expect(await managed({ windows, cache }).getSecret('token')).toBe('hunter2');
    expect(textOf(cache)).not.toContain('hunter2');
    stubEnv({ SystemRoot: temporaryFolder() });
    const config = managed({ windows, cache });
    expect(locksOf(config)).toEqual({ offset: -3, 'editor.wordWrap': false });
    expect(config.problems.map(({ reason }) => reason.code)).toEqual(['unreadable', 'unreadable']);
  });
});

// Wine neither denies a key nor blocks reg.exe, so scripts stand in for Windows' programs here.
describe.runIf(!isWindows)('with stand-ins for reg.exe and PowerShell', () => {
  const KEY = `${MACHINE}\\Software\\Policies\\Acme\\Notes`;
  const FAIL = 'echo "FEHLER: Zugriff verweigert" >&2; exit 1';
  const HANG = 'exec sleep 30';
  /** The machine has the key, and the user has no policies. */
  const LIST = `case "$1 $2" in
    'query ${MACHINE}'*Acme) printf '%s\\r\\n' "$2\\\\Notes"; exit;;
    'query ${MACHINE}'*) printf '%s\\r\\n' "$2\\\\Acme"; exit;;
    query*) exit;;
    *${USER}*) exit 1;;
  esac`;

  function machine(members = { theme: '"dark"' }) {
    const [root, temp, cache, log] = [temporaryFolder(), temporaryFolder(), temporaryFile(), temporaryFile('')];
    const exported = temporaryFile(regFile(KEY, members));
    const install = (name, script) => {
      const path = join(root, 'System32', name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, `#!/bin/sh\necho "$1" >> '${log}'\n${script}\n`, { mode: 0o755 });
    };
    install('reg.exe', `${LIST}\ncp '${exported}' "$3"`);
    stubEnv({ SystemRoot: root, TMPDIR: temp });
    return {
      ...{ install, exported, cache },
      start: (options) => managed({ windows: 'Acme\\Notes', platform: 'win32', cache }, options),
      runs: () => textOf(log).split('\n').length - 1,
      scratch: () => readdirSync(temp).filter((name) => name.startsWith('prefdict-registry-')),
      temp,
    };
  }

  it.each([
    ['the key is denied', `${LIST}\n${FAIL}`, 1],
    ['reg.exe is blocked', FAIL, 2],
    ['the export is cut short', `${LIST}\nprintf '[${MACHINE}]\\n"theme"="li' > "$3"`, 1],
    ['the export is empty', `${LIST}\n: > "$3"`, 1],
  ])('the locks stay if %s', (_, script, problems) => {
    const { install, start, scratch } = machine();
    const running = start();
    install('reg.exe', script);
    running.reload();
    for (const config of [running, start()]) {
      expect([locksOf(config), config.problems.length]).toEqual([{ theme: 'dark' }, problems]);
    }
    expect(scratch()).toEqual([]);
  });

  it.each(['hex:01,02', dword(2), '"flase"'])('a value that becomes %s keeps its last good one', (bad) => {
    const { start, exported } = machine({ 'editor.wordWrap': dword(0), theme: '"dark"' });
    const running = start();
    writeFileSync(exported, regFile(KEY, { 'editor.wordWrap': bad, name: '"b"' }));
    running.reload();
    for (const config of [running, start()])
      expect([locksOf(config), keysAtFault(config)]).toEqual([
        { 'editor.wordWrap': false, name: 'b' },
        ['editor.wordWrap'],
      ]);
  });

  it('reads through the cache folder while the temporary one is missing, and names the cause if both fail', () => {
    const { start, temp, exported } = machine({});
    const [config, home, notAFolder] = [start(), temporaryFolder(), temporaryFile('')];
    writeFileSync(exported, regFile(KEY, { theme: '"dark"' }));
    stubEnv({ TMPDIR: join(temp, 'gone'), PREFDICT_HOME: home });
    config.reload();
    expect([locksOf(config), config.problems]).toEqual([{ theme: 'dark' }, []]);
    expect(readdirSync(join(home, '.cache'))).toEqual([]);
    stubEnv({ PREFDICT_HOME: notAFolder });
    config.reload();
    expect(config.problems).toMatchObject([{ message: expect.stringContaining('temporary file') }]);
  });

  it('PowerShell is asked when reg.exe is blocked', () => {
    const { install, start, runs } = machine();
    const found = {
      [KEY]: [{ path: KEY, values: [{ name: 'offset', type: 'dword', data: '4294967295' }] }],
      [KEY.replace(MACHINE, USER)]: [],
    };
    install('reg.exe', FAIL);
    install('WindowsPowerShell/v1.0/powershell.exe', `cp '${temporaryFile(JSON.stringify(found))}' "$PREFDICT_FILE"`);
    const config = start();
    expect([locksOf(config), config.problems]).toEqual([{ offset: -1 }, []]);
    const before = runs();
    config.reload();
    expect(runs()).toBe(before + 1);
  });

  it('PowerShell is asked when reg.exe hangs', () => {
    const { install, start, runs } = machine();
    const found = { [KEY]: [{ path: KEY, values: [{ name: 'theme', type: 'text', data: 'dark' }] }] };
    install('reg.exe', HANG);
    install('WindowsPowerShell/v1.0/powershell.exe', `cp '${temporaryFile(JSON.stringify(found))}' "$PREFDICT_FILE"`);
    expect([locksOf(start()), runs()]).toEqual([{ theme: 'dark' }, 2]);
  });

  it('programs that hang get 10 s between them, and the locks stay', () => {
    const { install, start, scratch } = machine();
    start();
    install('reg.exe', HANG);
    install('WindowsPowerShell/v1.0/powershell.exe', HANG);
    const blocking = vi.spyOn(childProcess, 'spawnSync');
    onTestFinished(() => blocking.mockRestore());
    const config = start();
    const allowed = blocking.mock.calls.reduce((sum, [, , { timeout }]) => sum + timeout, 0);
    expect(Math.round(allowed / 1000)).toBeLessThanOrEqual(10);
    expect([locksOf(config), config.problems.length, scratch()]).toEqual([{ theme: 'dark' }, 2, []]);
  });

  it('reads text as Windows exports it, with its line breaks as they are', () => {
    const config = machine({ name: '"a\r\n[b]\n\\"c\\\\n"', tags: 'hex(7):61,00,\\\r\n  00,00,00,00' }).start();
    expect(locksOf(config)).toEqual({ name: 'a\r\n[b]\n"c\\n', tags: ['a'] });
  });

  it('a machine with no policy takes two processes', () => {
    const { install, start, runs } = machine();
    install('reg.exe', '');
    expect([start().problems, runs()]).toEqual([[], 2]);
  });

  it('addKey and refreshChoices start no process, and reload does', async () => {
    const { start, runs, exported } = machine({ plugin: { k7: dword(1) } });
    const config = start();
    const before = runs();
    for (let n = 0; n < 20; n++) {
      config.addKey(`plugin.k${n}`, false);
      if (n > 10) await sleep(2);
    }
    config.refreshChoices();
    expect([locksOf(config), runs()]).toEqual([{ 'plugin.k7': true }, before]);
    config.addKey('late', 0);
    writeFileSync(exported, regFile(KEY, { name: '"b"' }));
    config.reload();
    expect(locksOf(config)).toEqual({ name: 'b' });
  });

  it('a store that does not watch still tries again what it could not read', async () => {
    const { install, start, exported } = machine();
    const passMinute = holdClock();
    install('reg.exe', FAIL);
    const config = start({ watch: false });
    install('reg.exe', `${LIST}\ncp '${exported}' "$3"`);
    await passMinute();
    await eventually(() => expect([locksOf(config), config.problems]).toEqual([{ theme: 'dark' }, []]));
  });

  it('a poll that meets Group Policy rewriting the key unlocks nothing', async () => {
    const { install, start, exported } = machine();
    const passMinute = holdClock();
    const config = start();
    const events = eventsOf(config);
    const next = temporaryFile(regFile(KEY, { theme: '"dark"', name: '"b"' }));
    writeFileSync(exported, regFile(KEY, {}));
    install('reg.exe', `${LIST}\ncp '${exported}' "$3"; cp '${next}' '${exported}'`);
    await passMinute();
    await eventually(() => expect(locksOf(config)).toEqual({ theme: 'dark', name: 'b' }));
    expect(events).toHaveLength(1);
  });

  it('exiting in the middle of a poll leaves no file', async () => {
    scaleDelays({ registryPoll: 0 });
    const { install, exported, scratch, cache, temp } = machine();
    const mark = temporaryFile();
    install('reg.exe', `${LIST}\ncp '${exported}' "$3"; [ -e '${mark}' ] && exec sleep 30; touch '${mark}'`);
    const { stdout } = await runScript(`
      const above = [require('prefdict/layers').policyLayer(${JSON.stringify({ windows: 'Acme\\Notes', platform: 'win32', cache })})];
      new ConfigDict('child', { path: ${JSON.stringify(temporaryFile())}, defaults: { n: 0 }, above });
      setInterval(() => {
        if (!fs.readdirSync('${temp}', { recursive: true }).some((name) => /registry-.*policy$/.test(name))) return;
        console.log('exported');
        process.exit();
      }, 10);`);
    expect([stdout.trim(), scratch()]).toEqual(['exported', []]);
  });

  it('closing in the middle of a poll leaves no file', async () => {
    const { install, start, scratch } = machine();
    const passMinute = holdClock();
    const config = start();
    install('reg.exe', `${LIST}\nexec sleep 30`);
    await passMinute();
    await eventually(() => expect(scratch()).toHaveLength(1));
    await config.close();
    expect(scratch()).toEqual([]);
  });

  it('removes the export of a process that was killed long ago', async () => {
    const { start, scratch, temp } = machine();
    for (const name of ['old', 'new']) mkdirSync(join(temp, `prefdict-registry-${name}`));
    utimesSync(join(temp, 'prefdict-registry-old'), 1, 1);
    const passMinute = holdClock();
    start();
    await passMinute();
    await eventually(() => expect(scratch()).toEqual(['prefdict-registry-new']));
  });
});

import fs, { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { policyLayer } from 'prefdict/layers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { stubEnv, temporaryFolder } from './support/index.js';
import { locksOf, managed } from './support/policy.js';

it.each([
  ['com.acme.notes', 'com.acme.notes'],
  ['notes.policy.json', 'notes.policy.json'],
  ['@acme/notes', 'acme-notes'],
  ['@acme/notes.beta', 'acme-notes.beta'],
])('the Linux name %s stands for %s/policy.json', (linux, own) => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, own));
  writeFileSync(join(folder, own, 'policy.json'), '{ "theme": "dark" }');
  expect(locksOf(managed({ linux, platform: 'linux', folder }))).toEqual({ theme: 'dark' });
});

it.each(['acme..notes', 'notes.', '@acme/..'])('refuses the Linux name %s', (linux) => {
  expect(() => policyLayer({ linux, platform: 'linux' })).toThrow('single dots');
});

describe.runIf(process.platform !== 'win32')('Flatpak', () => {
  const placeOf = (linux) => policyLayer({ linux, platform: 'linux' }).name;

  it.each([
    ['com.acme.notes', '/run/host/etc/com.acme.notes/policy.json'],
    ['/etc/acme/policy.d', '/run/host/etc/acme/policy.d'],
    ['//opt/../etc/notes.json', '/run/host/etc/notes.json'],
    ['/etc/../opt/notes.json', '/opt/notes.json'],
    ['/etcetera/notes.json', '/etcetera/notes.json'],
    ['/run/host/etc/notes.json', '/run/host/etc/notes.json'],
  ])('in a sandbox, %s is read at %s', (linux, place) => {
    const { existsSync } = fs;
    const spy = vi.spyOn(fs, 'existsSync').mockImplementation((path) => path === '/.flatpak-info' || existsSync(path));
    onTestFinished(() => spy.mockRestore());
    expect(placeOf(linux)).toBe(place);
  });

  it('outside one, an inherited FLATPAK_ID does not move the policy', () => {
    stubEnv({ FLATPAK_ID: 'org.example.Terminal' });
    expect(placeOf('notes')).toBe('/etc/notes/policy.json');
  });
});

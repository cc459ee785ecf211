import { CheckedDict, listOf, mapOf, setting, type Json, type Path } from 'prefdict';
import { expectTypeOf } from 'vitest';
import type { SecretKey, SecretPath } from '../../dist/types/schema/types.js';

const secret = setting('', { secret: true });
const host = { id: '', name: '', password: secret };
const defaults = {
  hosts: listOf(host, { key: 'id', default: [{ id: 'a' }] }),
  accounts: mapOf({ user: '', auth: { token: secret } }),
  'net.sites': listOf({ mirrors: listOf(host), byName: mapOf(host) }, { default: undefined }),
  net: { token: secret, port: 1 },
};
type Defaults = typeof defaults;
type Host = { readonly id: string; readonly name: string };
const config = new CheckedDict({ defaults });

expectTypeOf<SecretKey<Defaults>>().toEqualTypeOf<'net.token'>();
expectTypeOf<SecretPath<Defaults>>().toEqualTypeOf<
  | 'net.token'
  | `hosts.${number}.password`
  | `accounts.${string}.auth.token`
  | `net.sites.${number}.mirrors.${number}.password`
  | `net.sites.${number}.byName.${string}.password`
>();
expectTypeOf<'hosts.0.password'>().not.toExtend<Path<Defaults>>();
expectTypeOf(config.get('hosts')).toEqualTypeOf<readonly Host[]>();
expectTypeOf(config.get('net.sites.0.mirrors.0')).toEqualTypeOf<Host | undefined>();
export const json: Json = config.snapshot.accounts;
config.set('accounts', config.get('accounts'));
config.set('accounts.a', { user: 'a', auth: {} });
config.reset(['hosts.0.password', 'accounts.a.auth.token', 'hosts.0.name']);
config.update((draft) => {
  expectTypeOf(draft.hosts[0]!).toEqualTypeOf<{ id: string; name: string }>();
  // @ts-expect-error a secret
  draft.hosts.push({ password: 'a' });
  // @ts-expect-error a secret
  draft.accounts.a!.auth.token = 'a';
  // @ts-expect-error a secret
  draft.accounts.a!.auth = { token: 'a' };
});

// @ts-expect-error a secret
void config.snapshot.accounts.a!.auth.token;
// @ts-expect-error a secret
config.get('hosts.0.password');
// @ts-expect-error a secret
config.get('accounts.a.auth.token');
// @ts-expect-error a secret
config.set('net.sites.0.mirrors.0.password', 'a');
// @ts-expect-error a secret
config.set('hosts', [{ id: 'a', password: 'a' }]);
// @ts-expect-error a secret, alone in its group
config.set('accounts.a', { auth: { token: 'a' } });
// @ts-expect-error a secret
config.update({ hosts: [{ password: 'a' }] });
// @ts-expect-error a secret
config.update({ 'accounts.a.auth.token': 'a' });
// @ts-expect-error a secret has no default
listOf(host, { default: [{ password: 'a' }] });
// @ts-expect-error a secret cannot tell items apart
listOf(host, { key: 'password' });

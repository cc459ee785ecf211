// Keys that are declared with dots are nested, as they are at run time.
import { CheckedDict, ConfigDict, listOf, setting } from 'prefdict';
import type { Description, GroupDescription, Key, Patch, Value, Values } from 'prefdict';
import { useSetting } from 'prefdict/react';
import { connectSettings } from 'prefdict/renderer';
import { settingStore } from 'prefdict/svelte';
import { useSetting as useVueSetting } from 'prefdict/vue';
import { expectTypeOf } from 'vitest';

const defaults = {
  'sync.target': setting(0, { range: [0, 9] }),
  'sync.s3.url': '',
  sync: { interval: 5, 's3.keys.id': '' },
  'sync.token': setting('', { secret: true }),
  'view.panes': listOf({ 'min.width': 1, name: '' }),
  view: { zoom: 1 },
  theme: 'x',
};
type Defaults = typeof defaults;
type S3 = { readonly url: string; readonly keys: { readonly id: string } };
type Sync = { readonly target: number; readonly s3: S3; readonly interval: number };

const config = new ConfigDict('dotted', { defaults, docs: { 'sync.s3': 'A group', 'sync.token': 'A secret' } });
expectTypeOf<keyof Values<Defaults>>().toEqualTypeOf<'sync' | 'view' | 'theme'>();
expectTypeOf<
  Extract<Key<Defaults>, `sync.s3${string}`>
>().toEqualTypeOf<`sync.s3${'' | '.url' | '.keys' | '.keys.id'}`>();
expectTypeOf<Value<Defaults, 'sync.s3'>>().toEqualTypeOf<S3>();
expectTypeOf(config.snapshot.sync).toEqualTypeOf<Sync>();
expectTypeOf(config.toJSON().sync).toEqualTypeOf<Sync>();
expectTypeOf(config.get('sync')).toEqualTypeOf<Sync>();
expectTypeOf(config.get('sync.s3.keys.id')).toEqualTypeOf<string>();
expectTypeOf(config.get('view.panes.0.name')).toEqualTypeOf<string | undefined>();
expectTypeOf(config.scope('sync').snapshot).toEqualTypeOf<Sync>();
expectTypeOf(config.scope('sync').scope('s3').get('keys.id')).toEqualTypeOf<string>();
expectTypeOf(config.describe('sync.s3')).toEqualTypeOf<GroupDescription>();
expectTypeOf(config.describe('sync.token')).toEqualTypeOf<Description>();
expectTypeOf(config.inspect('sync.target').value).toEqualTypeOf<number>();
expectTypeOf(config.inspect('sync.token').value).toEqualTypeOf<undefined>();
config.subscribe('sync.s3', (s3) => expectTypeOf(s3).toEqualTypeOf<S3>());
config.set('sync.s3', { url: 'a', keys: { id: 'b' } });
config.root.sync.s3.url = 'a';
config.update({ sync: { target: 1, s3: { url: 'a' }, 's3.keys': { id: 'b' } }, 'sync.interval': 1 });
config.update((draft) => (draft.sync.s3.keys.id = draft.sync.s3.url));
config.reset(['sync.s3', 'sync.token']);
void config.getSecret('sync.token');
export const patch: Patch<Defaults> = { 'sync.s3': { url: 'a' } };

// @ts-expect-error the snapshot is nested
void config.snapshot['sync.target'];
// @ts-expect-error so is a draft
config.update((draft) => (draft['sync.target'] = 1));
// @ts-expect-error a secret is not in its group's value
void config.get('sync').token;
// @ts-expect-error a group is set whole
config.set('sync.s3', { url: 'a' });
// @ts-expect-error wrong type
config.update({ sync: { s3: { url: 1 } } });

// The name of an item's field is not split, so no path reaches it.
expectTypeOf(config.snapshot.view.panes[0]!['min.width']).toEqualTypeOf<number>();
config.set('view.panes', [{ 'min.width': 2 }]);
// @ts-expect-error no such field
config.set('view.panes', [{ min: { width: 2 } }]);
// @ts-expect-error no such field
config.get('view.panes.0.min.width');

const wider = new CheckedDict({ defaults }).addKey('sync.s3.region', 'eu').addKey('a.b', true);
expectTypeOf(wider.get('sync.s3')).toEqualTypeOf<{
  readonly [K in keyof S3 | 'region']: (S3 & { region: string })[K];
}>();
expectTypeOf(wider.snapshot.a.b).toEqualTypeOf<boolean>();

const replica = connectSettings<Defaults>('dotted');
expectTypeOf(replica.scope('sync.s3').snapshot).toEqualTypeOf<S3>();
expectTypeOf(useSetting(replica, 'sync')[0]).toEqualTypeOf<Sync>();
expectTypeOf(useVueSetting(replica.scope('sync'), 's3').value).toEqualTypeOf<S3>();
settingStore(replica, 'sync.s3.keys').set({ id: 'a' });

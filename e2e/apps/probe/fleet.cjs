// A settings module with a policy in etcd, for the app and for the command.
const { join } = require('node:path');
const load = require('./load.cjs');

const { Etcd3 } = load('etcd3');
const { etcdLayer } = load('prefdict/etcd');
const { PROBE_DIR, PROBE_ETCD } = process.env;
const client = new Etcd3({ hosts: PROBE_ETCD.split(',') });

module.exports = {
  name: 'fleet',
  path: join(PROBE_DIR, 'fleet.json'),
  defaults: { size: 14 },
  above: [etcdLayer(client, 'notes/policy', { cache: join(PROBE_DIR, 'policy-cache.json'), heartbeat: 2000 })],
};

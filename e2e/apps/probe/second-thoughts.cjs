const load = require('./load.cjs');

const { listOf, setting } = load('prefdict');
const cities = ['Paris', 'Rome', ...Array.from({ length: 20 }, (_, index) => `Town ${index}`)];
const password = setting('', { control: 'password' });

exports.defaults = {
  nickname: '',
  muted: false,
  city: setting('Town 0', { choices: cities }),
  password,
  accounts: listOf({ user: '', password }),
  lyrics: { enabled: false },
  radio: { enabled: false },
};

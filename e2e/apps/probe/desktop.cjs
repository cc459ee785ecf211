// Settings for the tests of menus, global shortcuts and a window's bounds.
const { listOf, mapOf, setting } = require('./load.cjs')('prefdict');

const shortcut = (keys) => setting(keys, { control: 'shortcut' });

Object.assign(globalThis, { devices: ['speaker', 'headset'], fired: [] });

let [policy, policyChanged] = [{}, () => {}];
globalThis.setPolicy = (values) => {
  policy = values;
  policyChanged();
};

module.exports = {
  defaults: {
    wrap: setting(true, { title: 'Wrap & Fold' }),
    risky: setting(false, { validate: (isOn) => !isOn || 'not today' }),
    theme: setting('light', {
      choices: ['light', 'dark', 'broken'],
      labels: { light: 'Black & White' },
      validate: (theme) => theme !== 'broken' || 'not today',
    }),
    device: setting(undefined, { type: 'string', choices: () => globalThis.devices }),
    panels: listOf(setting('files', { choices: ['files', 'outline'] }), { default: ['files'] }),
    size: 14,
    keys: { show: shortcut('Control+Alt+1'), hide: shortcut('Control+Alt+2') },
    keymap: mapOf(listOf(shortcut(''))),
    anything: setting(null, { hidden: true }),
    object: setting({}, { hidden: true }),
    sized: setting({ width: 500, height: 400 }, { hidden: true }),
    group: { x: 0, y: 0, width: 500, height: 400, maximized: false },
  },
  above: [{ name: 'policy', values: () => policy, watch: (changed) => ((policyChanged = changed), () => {}) }],
};

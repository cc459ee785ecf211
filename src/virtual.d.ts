// Modules that scripts/build.mjs provides.

// Each `on-demand:` module is a function that loads its code, synchronously, the first time it is called.
declare module 'on-demand:yaml' {
  export default function load(): typeof import('./formats/yaml.js');
}
declare module 'on-demand:toml' {
  export default function load(): typeof import('./formats/toml.js');
}
declare module 'on-demand:page' {
  /** The settings window's script, as text. */
  export default function load(): string;
}

/** The ready-made preload, as text. */
declare module 'text:preload' {
  const source: string;
  export default source;
}

// Modules that scripts/build.mjs provides.

// These functions load their code, synchronously, the first time that they are called.
declare module 'on-demand:formats' {
  const load: { yaml(): typeof import('./formats/yaml/yaml.js'); toml(): typeof import('./formats/toml/toml.js') };
  export default load;
}
declare module 'on-demand:plist' {
  export default function load(): typeof import('./managed/plist.js');
}
declare module 'on-demand:immer' {
  export default function load(): typeof import('immer');
}
declare module 'on-demand:page' {
  /** The settings window's script, as text. */
  export default function load(): string;
}

// And this one in the background.
declare module 'on-demand:chokidar' {
  export default function load(): Promise<typeof import('chokidar')>;
}

/** The ready-made preload, as text. */
declare module 'text:preload' {
  const source: string;
  export default source;
}

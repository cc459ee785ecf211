import { Link, type ServeConfig } from '../bridge/link.js';
import { GLOBAL, LinkEnd, refusal, type PageBridge } from '../bridge/page-bridge.js';
import { SettingsError } from '../base/errors.js';

/** Main and the preload in one. */
interface MemoryMain extends PageBridge {
  serve(name: string, config: ServeConfig): () => void;
}

/** Carries messages one way, in order and never at once. It uses promises, which fake timers leave alone. */
class Lane {
  private readonly waiting: (() => void)[] = [];

  push(deliver: () => void): void {
    this.waiting.push(deliver);
    void Promise.resolve().then(() => this.waiting.shift()?.());
  }

  flush(): void {
    while (this.waiting.length) this.waiting.shift()!();
  }
}

function createMain(): MemoryMain {
  const offers = new Map<string, ServeConfig>();
  const links: { name: string; link: Link }[] = [];
  const [toMain, toPage] = [new Lane(), new Lane()];
  const linksTo = (name: string): Link[] => links.filter((each) => each.name === name).map(({ link }) => link);

  function whyNot(name: string): string {
    if (offers.has(name)) return 'allow refuses it';
    return `serveInMemory serves ${[...offers.keys()].join(', ') || 'nothing now'}`;
  }

  return {
    connect(name, receive) {
      const config = offers.get(name);
      if (!config || config.grant === 'none')
        return { snapshot: refusal(`Cannot connect to ${name}: ${whyNot(name)}`), send: () => undefined };
      const end = new LinkEnd(receive);
      const link = new Link(config, (text, storeGeneration) => toPage.push(() => end.receive(text, storeGeneration)));
      links.push({ name, link });
      return {
        snapshot: link.snapshot(),
        send: (text) => toMain.push(link.receive.bind(link, text, end.storeGeneration)),
      };
    },

    serve(name, config) {
      offers.set(name, config);
      for (const link of linksTo(name)) {
        if (config.grant === 'none') link.close();
        else link.follow(config);
      }
      // The test that called this may render on its next line.
      toPage.flush();
      return () => {
        if (offers.get(name) !== config) return;
        offers.delete(name);
        for (const link of linksTo(name)) link.close();
      };
    },
  };
}

/** It is kept where a preload would put its bridge, so that it outlasts a test runner's reset of modules. */
export function installedMain(): MemoryMain {
  const page = globalThis as { [GLOBAL]?: Partial<MemoryMain> };
  if (page[GLOBAL]?.serve) return page[GLOBAL] as MemoryMain;
  const main = createMain();
  if (Reflect.set(page, GLOBAL, main)) return main;
  throw new SettingsError('failed', 'serveInMemory cannot be used in a window whose preload exposes settings');
}

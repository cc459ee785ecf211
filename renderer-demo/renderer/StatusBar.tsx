import { useSetting } from 'prefdict/react';
import { useState, type ReactElement } from 'react';
import { settings } from './bridge.js';

export function StatusBar({ text, error }: { text: string; error: string }): ReactElement {
  const [size, setSize] = useSetting(settings, 'editor.fontSize');
  const [wrap, setWrap] = useSetting(settings, 'editor.wordWrap');
  const [refusal, setRefusal] = useState('');
  const report = (write: Promise<void>): void =>
    void write.then(
      () => setRefusal(''),
      (cause: Error) => setRefusal(cause.message),
    );
  const words = text.split(/\s+/).filter(Boolean).length;
  return (
    <footer>
      <span>{words === 1 ? '1 word' : `${words} words`}</span>
      <span role="alert">{error || refusal}</span>
      <button aria-pressed={wrap} onClick={() => report(setWrap(!wrap))}>
        Wrap
      </button>
      <button aria-label="Smaller text" onClick={() => report(setSize((current) => current - 1))}>
        −
      </button>
      <span>{size} px</span>
      <button aria-label="Larger text" onClick={() => report(setSize((current) => current + 1))}>
        +
      </button>
    </footer>
  );
}

import { useEffect, useRef, useState } from 'react';
import type { Note } from '../notes-api.js';
import { notesApi, settings } from './bridge.js';

export interface Notes {
  readonly all: readonly Note[];
  readonly open: Note | undefined;
  readonly error: string;
  readonly select: (file: string) => void;
  readonly edit: (text: string) => void;
  readonly create: () => void;
  readonly trash: () => void;
}

export function useNotes(): Notes {
  const [saved, setSaved] = useState<readonly Note[]>([]);
  const [selected, select] = useState<string>();
  // What was typed stays on top of what was read until the file is seen to hold it, so a failed save loses nothing.
  const [typed, setTyped] = useState<ReadonlyMap<string, string>>(new Map());
  const [error, setError] = useState('');
  const unsent = useRef(new Map<string, string>());
  const timer = useRef(0);

  const fail = (cause: Error): void => setError(cause.message);
  const create = (): void => void notesApi.create().then(select, fail);
  const send = (): void => {
    for (const [file, text] of unsent.current) notesApi.save(file, text);
    unsent.current.clear();
  };

  useEffect(() => {
    const show = (notes: Note[]): void => {
      const isSaved = ([file, text]: [string, string]): boolean =>
        notes.some((n) => n.file === file && n.text === text);
      setSaved(notes);
      setTyped((before) => new Map([...before].filter((entry) => unsent.current.has(entry[0]) || !isSaved(entry))));
      select((file) => file ?? notes[0]?.file);
      setError('');
    };
    const load = (): void => void notesApi.list().then(show, fail);
    const stops = [notesApi.on('changed', load), notesApi.on('new', create), notesApi.on('failed', setError)];
    const listening = new AbortController();
    for (const type of ['blur', 'beforeunload']) addEventListener(type, send, listening);
    addEventListener('focus', load, listening);
    load();
    return () => {
      listening.abort();
      for (const stop of stops) stop();
    };
  }, []);

  const all = saved.map((note) => ({ ...note, text: typed.get(note.file) ?? note.text }));
  const open = all.find(({ file }) => file === selected) ?? all[0];
  const edit = (text: string): void => {
    if (!open) return;
    setTyped(new Map(typed).set(open.file, text));
    unsent.current.set(open.file, text);
    clearTimeout(timer.current);
    timer.current = window.setTimeout(send, settings.get('notes.saveDelay'));
  };
  const trash = (): void => {
    send();
    if (open) notesApi.trash(open.file).catch(fail);
  };
  return { all, open, error, select, edit, create, trash };
}

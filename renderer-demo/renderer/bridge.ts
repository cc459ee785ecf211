import { connectSettings } from 'prefdict/renderer';
import type { NotesApi } from '../notes-api.js';
import type { Defaults } from '../settings.js';

export const settings = connectSettings<Defaults>('prefdict-notes');
export const notesApi = (window as unknown as { notes: NotesApi }).notes;

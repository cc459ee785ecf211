import { ENGINE, type CheckedDict } from '../store/api/checked-dict.js';
import type { ServedStore } from './connection.js';
import { EDITOR } from '../store/api/editor.js';

export function servedOf<D extends object>(dict: CheckedDict<D>): ServedStore {
  const engine = (dict as CheckedDict<D> | undefined)?.[ENGINE];
  if (!engine) throw new TypeError('Only a CheckedDict or a ConfigDict from this copy of prefdict can be served');
  return { engine, editor: dict[EDITOR] };
}

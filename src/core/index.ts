// The root entry as a browser or a renderer sees it: everything that needs no disk.
export { CheckedDict, type CheckedDictOptions } from './checked-dict.js';
export type { Description, GroupDescription } from './description.js';
export { InvalidValueError, SettingsError, UnknownKeyError, type ErrorCode } from './errors.js';
export type { Inspection } from './inspection.js';
export type { Json, JsonObject } from './json.js';
export type { Problem } from './problems.js';
export type { Scope } from './scope.js';
export { setting, type Rules, type Secret, type Setting } from './setting.js';
export type { AnyPrototype, ChangeEvent, Key, Patch, Value, Values } from './types.js';

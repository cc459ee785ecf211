// The root entry as a browser or a renderer sees it: everything that needs no disk.
export { CheckedDict, type CheckedDictOptions } from './store/api/checked-dict.js';
export { listOf, mapOf } from './schema/collections.js';
export type { Description, GroupDescription } from './schema/description.js';
export { InvalidValueError, SettingsError, UnknownKeyError, type ErrorCode } from './base/errors.js';
export type { Inspection } from './store/api/inspection.js';
export type { Json, JsonObject } from './base/json.js';
export type { Observation, SecretObservation } from './store/api/observation.js';
export type { Skipped } from './store/api/editor.js';
export type { Stage } from './store/api/stage.js';
export type { Version } from './store/api/versions.js';
export type { Problem } from './store/problems.js';
export type { Reason } from './base/reason.js';
export type { Scope } from './store/api/scope.js';
export { setting, type Rules, type Secret, type Setting } from './schema/setting.js';
export type { AnyPrototype, ChangeEvent, Key, Patch, Path, SettingKey, Value, Values } from './schema/types.js';

import { typesOf, type Shape } from './description.js';
import { equal, type Json, type JsonObject } from '../base/json.js';
import { commonType, declaredShape, insideLike, type AllRules } from './rules.js';
import { offeredSchemaOf, shapeOf } from './standard-schema.js';
import { isZod, jsonSchemaOf } from './zod-schema.js';

/** What a default and its rules say of a value, from the most certain to the least. */
export interface Shapes {
  /** The part that is checked by us, and not by the schema. */
  readonly checkedShape: Shape;
  /** That, filled in with what the schema tells. */
  readonly shape: Shape;
  /**
   * For a schema that is not zod 4: the shape that its values probably have, going by the default if it tells nothing.
   * It is for converting text, and never a reason to refuse.
   */
  readonly likelyShape?: Shape | undefined;
  /** For paths, the window and the reference. Where nothing else tells what is inside, the default does. */
  readonly describedShape: Shape;
  readonly jsonSchema?: JsonObject | undefined;
}

function filledIn(declared: Shape, schema: JsonObject): Shape {
  const told = shapeOf(schema);
  return { ...(told.choices && { type: commonType(told.choices) }), ...told, ...declared };
}

/** `inside` is what an item prototype gives. */
export function shapesOf(key: string, value: Json | undefined, rules: AllRules, inside: Shape | undefined): Shapes {
  const checkedShape = declaredShape(key, value, rules);
  const declared = inside ? { ...checkedShape, ...inside } : checkedShape;
  const suggested = (shape: Shape): Shape => (typeof value === 'object' ? { ...insideLike(value), ...shape } : shape);
  if (!rules.schema) return { checkedShape, shape: declared, describedShape: inside ? declared : suggested(declared) };

  const jsonSchema = isZod(rules.schema) ? jsonSchemaOf(rules.schema) : offeredSchemaOf(rules.schema);
  const told = filledIn(declared, jsonSchema ?? {});
  if (isZod(rules.schema)) return { checkedShape, shape: told, describedShape: told, jsonSchema };
  // Of several types, none may decide how a flag or a variable is read: the schema is asked instead.
  const shape = typesOf(told).length === 1 ? told : declared;
  const likelyShape = jsonSchema || told.type ? told : suggested({ ...declaredShape(key, value, {}), ...told });
  // An empty default does not say what goes in it, and a control for text would leave no way to enter anything else.
  const isBlind = !jsonSchema && (equal(value, []) || equal(value, {}));
  return { checkedShape, shape, likelyShape, describedShape: isBlind ? shape : likelyShape, jsonSchema };
}

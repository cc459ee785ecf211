// Registered, so that a prototype made with another copy of prefdict is still understood.
/** On a group of a generated prototype, which comes with no `docs` table: its title and doc. */
export const GROUP_DOC: unique symbol = Symbol.for('prefdict.groupDoc');

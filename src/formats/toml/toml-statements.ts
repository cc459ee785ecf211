// The parser's tree takes a hundred times the memory of its text, and it has no limit on depth. So it is given one
// statement at a time: a header, a `key = value` or a comment. It does not export its lexer.
import { requireDepth } from '../format.js';

/** A string that is never closed runs to the end of its line, or with three quotes to the end of the text. */
export const TOKEN =
  /#[^\r\n]*|"""[^"\\]*(?:(?:\\[^]|"(?!""))[^"\\]*)*"{0,5}|'{3}[^]*?(?:'{3,5}|$)|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|'[^'\n]*'?|[[\]{}.,=]|\r?\n/g;

/** Where each statement starts and ends. Throws at one that is surely too deep; the reader counts levels exactly. */
export function* statementsIn(text: string): Generator<[start: number, end: number]> {
  const open: string[] = [];
  let [start, dots, isInKey] = [0, 0, true];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === '[' || token === '{') requireDepth(open.push(token), index);
    else if (token === ']' || token === '}') open.pop();
    else if (token === '.' && isInKey) requireDepth(++dots, index);
    else if (token === '=') [dots, isInKey] = [0, false];
    else if (!open.length && (token === '\n' || token === '\r\n')) {
      if (start < index) yield [start, index];
      [start, dots, isInKey] = [index + token.length, 0, true];
    }
    if (token === '{' || token === ',') isInKey = open.at(-1) === '{';
  }
  yield [start, text.length];
}

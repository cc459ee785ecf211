// Format 2 read a file that is not UTF-8 as Windows-1252, and saved it and its backup so. No backup is written so now,
// which tells such a file from one that an editor saved in some other code page.
import { problemAt, type Problem } from '../../store/problems.js';
import type { Format } from '../../formats/format.js';
import { parseBytes, type Content } from '../state/content.js';

/** Bytes 0x80 to 0x9f. Node 20.20 decodes "windows-1252" as Latin-1, which lacks them. */
const EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function toUtf8(bytes: Buffer): Buffer {
  const latin1 = bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '');
  return Buffer.from(latin1.replace(/[\x80-\x9f]/g, (char) => EXTRAS[char.charCodeAt(0) - 0x80]!));
}

/** Content that is not UTF-8, read as Windows-1252. Any other is returned as it is. */
export function asWindows1252(content: Content, path: string, format: Format): Content {
  const { bytes, stats, problem } = content;
  if (problem?.reason?.code !== 'encoding') return content;
  return { ...parseBytes(toUtf8(bytes!), path, format), bytes, stats, isWindows1252: true };
}

export function convertedProblem(path: string, copy: string): Problem {
  const message = `it was converted from Windows-1252 to UTF-8. If any text now looks wrong, the file as it was is in ${copy}`;
  return problemAt({ label: path, path }, 'ambiguous', message, { code: 'converted', copy });
}

/** Tests texts against a text rule, in their UTF-8 bytes wherever that spares making strings. */
import type { TextRule } from '../../../shared/config/model.ts';
import { textAt, type TextChunk } from '../../formats/values.ts';
import { searchFor, type TextSearch } from './search.ts';

function eachRow(test: (text: string) => boolean): TextSearch {
  return (chunk, found) => {
    for (let row = 0; row < found.length; row++) found[row] = +test(textAt(chunk, row));
  };
}

function equalTo(target: string): TextSearch {
  const wanted = Buffer.from(target);
  return ({ bytes, offsets }, found) => {
    for (let row = 0; row < found.length; row++) {
      const start = offsets[row];
      if (offsets[row + 1] - start !== wanted.length) continue;
      let same = 0;
      while (same < wanted.length && bytes[start + same] === wanted[same]) same++;
      found[row] = +(same === wanted.length);
    }
  };
}

/** Finds the rows whose last character, in lower case, is one of those in `target`. */
function lastCharacterIn(target: string): TextSearch {
  const inTarget = (character: string) => +target.includes(character.toLowerCase());
  const ascii = Uint8Array.from({ length: 128 }, (_, code) => inTarget(String.fromCharCode(code)));
  return ({ bytes, offsets }, found) => {
    for (let row = 0; row < found.length; row++) {
      const end = offsets[row + 1];
      let start = end - 1;
      if (start < offsets[row]) continue;
      // Steps back over UTF-8's continuation bytes.
      while (start > offsets[row] && (bytes[start] & 0xc0) === 0x80) start--;
      found[row] =
        bytes[start] < 128 ? ascii[bytes[start]] : inTarget(bytes.toString('utf8', start, end));
    }
  };
}

/** Returns the search for a rule's action, without its negation. */
function searchOf({ action, target }: TextRule): TextSearch {
  if (Array.isArray(target)) {
    const members = new Set(target);
    return eachRow((text) => members.has(text));
  }
  if (action === 'eq' || action === 'ne') return equalTo(target);
  if (action === 'in' || action === 'not_in') return eachRow((text) => target.includes(text));
  return action === 'lower_last_in' ? lastCharacterIn(target) : searchFor(target);
}

/** Returns a function from a chunk to a byte per row: 1 where the rule holds. */
export function textKernel(rule: TextRule): (chunk: TextChunk) => Uint8Array {
  const search = searchOf(rule);
  const isNegated = rule.action === 'ne' || rule.action.startsWith('not_');
  return (chunk) => {
    const passed = new Uint8Array(chunk.offsets.length - 1);
    search(chunk, passed);
    for (let row = 0; isNegated && row < passed.length; row++) passed[row] ^= 1;
    return passed;
  };
}

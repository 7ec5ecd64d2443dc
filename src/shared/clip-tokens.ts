/**
 * Counts the tokens that CLIP makes of a caption, as `CLIPTokenizer` of transformers does, less the
 * two that mark its start and end.
 */

/** Node and browsers both have this class, but `shared` is compiled with the types of neither. */
declare const TextEncoder: new () => { encode(text: string): Uint8Array };

/** How many tokens of a caption fit into CLIP's 77 places. */
export const CLIP_TOKEN_LIMIT = 75;

/**
 * The file, in the window's folder of the build, with CLIP's merges: a pair on each line, the
 * likeliest first.
 */
export const CLIP_MERGES_FILE = 'clip-merges.txt';

/** Splits a caption into words as CLIP's tokenizer does. */
const WORD = /'s|'t|'re|'ve|'m|'ll|'d|\p{L}+|\p{N}|[^\p{White_Space}\p{L}\p{N}]+/gu;
const END_OF_WORD = '</w>';
const MAX_CACHED_WORDS = 200_000;
/** Merging takes the square of a word's length, so a longer one is counted in pieces. */
const MAX_WORD_BYTES = 4096;

/** The printable character that stands for each byte in the merges. */
function spellBytes(): string[] {
  const spellings: string[] = [];
  let nextStandIn = 256;
  for (let byte = 0; byte < 256; byte++) {
    const isPrintable = (byte > 32 && byte < 127) || (byte > 160 && byte !== 173);
    spellings.push(String.fromCharCode(isPrintable ? byte : nextStandIn));
    if (!isPrintable) nextStandIn++;
  }
  return spellings;
}

/** Python's tokenizer lowers letter by letter, so a Σ at the end of a word is no ς. */
function normalise(text: string): string {
  return text.normalize().replaceAll('Σ', 'σ').toLowerCase();
}

export class ClipCounter {
  private readonly ranks = new Map<string, number>();
  private readonly byteSpellings = spellBytes();
  private readonly encoder = new TextEncoder();
  private readonly countsByWord = new Map<string, number>();

  constructor(merges: string) {
    merges.split('\n').forEach((pair, rank) => this.ranks.set(pair, rank));
  }

  count(text: string): number {
    let count = 0;
    for (const word of normalise(text).match(WORD) ?? []) count += this.countWord(word);
    return count;
  }

  private countWord(word: string): number {
    const known = this.countsByWord.get(word);
    if (known !== undefined) return known;
    const parts = Array.from(this.encoder.encode(word), (byte) => this.byteSpellings[byte]);
    parts[parts.length - 1] += END_OF_WORD;
    let count = 0;
    for (let at = 0; at < parts.length; at += MAX_WORD_BYTES)
      count += this.merge(parts.slice(at, at + MAX_WORD_BYTES)).length;
    if (this.countsByWord.size >= MAX_CACHED_WORDS) this.countsByWord.clear();
    this.countsByWord.set(word, count);
    return count;
  }

  /** Joins the likeliest pair of neighbours, for as long as there is one. */
  private merge(parts: string[]): string[] {
    const rankAt = (at: number) => this.ranks.get(`${parts[at]} ${parts[at + 1]}`) ?? Infinity;
    const ranks = parts.slice(1).map((_, at) => rankAt(at));
    for (;;) {
      const best = Math.min(...ranks);
      if (best === Infinity) return parts;
      const at = ranks.indexOf(best);
      parts.splice(at, 2, parts[at] + parts[at + 1]);
      ranks.splice(at, 1);
      if (at > 0) ranks[at - 1] = rankAt(at - 1);
      if (at < ranks.length) ranks[at] = rankAt(at);
    }
  }
}

/**
 * Finds plain text that every match of a pattern must contain, so that a search for bytes can rule
 * out most rows without decoding them.
 */
import { parsePattern, type PatternTerm } from './parse.ts';
import { caseVariants } from './translate.ts';

/** A run of characters, each given as the code points that may stand there. */
export type Literal = number[][];

export interface RequiredLiterals {
  /** Every text that matches contains one of these. */
  anyOf: Literal[];
  /** True if containing one of them is a match already. */
  exact: boolean;
}

function shortestLength({ anyOf }: RequiredLiterals): number {
  return anyOf.reduce((min, literal) => Math.min(min, literal.length), Infinity);
}

function literalsOfTerm(term: PatternTerm): RequiredLiterals | undefined {
  if (term.type === 'group' && (term.opener === '' || term.opener === '?:')) {
    return literalsOfBranches(term.branches);
  }
  let inner: RequiredLiterals | undefined;
  if (term.type === 'group' && !term.opener.endsWith('!'))
    inner = literalsOfBranches(term.branches);
  if (term.type === 'repeat' && term.min > 0) inner = literalsOfSequence([term.term]);
  return inner && { ...inner, exact: false };
}

/** Every part of a sequence is required, so this chooses the one with the longest literals. */
function literalsOfSequence(terms: PatternTerm[]): RequiredLiterals | undefined {
  const candidates: RequiredLiterals[] = [];
  let run: Literal | undefined;
  for (const term of terms) {
    const isSurrogate = term.type === 'character' && term.code >= 0xd800 && term.code <= 0xdfff;
    if (term.type === 'character' && !isSurrogate) {
      if (!run) {
        run = [];
        candidates.push({ anyOf: [run], exact: true });
      }
      run.push(caseVariants(term.code, term.flags));
    } else {
      run = undefined;
      const inner = literalsOfTerm(term);
      if (inner) candidates.push(inner);
    }
  }
  const [best] = candidates.sort((a, b) => shortestLength(b) - shortestLength(a));
  const isWhole = terms.length === 1 || run?.length === terms.length;
  return best && { ...best, exact: best.exact && isWhole };
}

/** Any alternative may match, so this needs literals from every one of them. */
function literalsOfBranches(branches: PatternTerm[][]): RequiredLiterals | undefined {
  const each = branches.map(literalsOfSequence).filter((literals) => literals !== undefined);
  if (each.length < branches.length) return undefined;
  return { anyOf: each.flatMap(({ anyOf }) => anyOf), exact: each.every(({ exact }) => exact) };
}

/**
 * The literals that a pattern requires: "cat" or "dog" for `(cat|dog)s?`. Undefined if it requires
 * none, as `\w+` does.
 */
export function requiredLiterals(pattern: string): RequiredLiterals | undefined {
  return literalsOfBranches(parsePattern(pattern).branches);
}

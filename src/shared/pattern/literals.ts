import { parsePattern, type Term } from './parse.ts';
import { caseVariants } from './translate.ts';

/** A run of characters, each given as the code points that may stand there. */
export type Literal = number[][];

export interface Literals {
  /** Every text that matches contains one of these. */
  anyOf: Literal[];
  /** True if containing one of them is a match already. */
  exact: boolean;
}

function shortest({ anyOf }: Literals): number {
  return anyOf.reduce((least, literal) => Math.min(least, literal.length), Infinity);
}

function ofTerm(term: Term): Literals | undefined {
  if (term.type === 'group' && (term.opener === '' || term.opener === '?:')) {
    return ofBranches(term.branches);
  }
  let inner: Literals | undefined;
  if (term.type === 'group' && !term.opener.endsWith('!')) inner = ofBranches(term.branches);
  if (term.type === 'repeat' && term.min > 0) inner = ofSequence([term.term]);
  return inner && { ...inner, exact: false };
}

function ofSequence(terms: Term[]): Literals | undefined {
  const candidates: Literals[] = [];
  let run: Literal | undefined;
  for (const term of terms) {
    const isSurrogate = term.type === 'character' && term.code >= 0xd800 && term.code <= 0xdfff;
    if (term.type === 'character' && !isSurrogate) {
      if (!run) candidates.push({ anyOf: [(run = [])], exact: true });
      run.push(caseVariants(term.code, term.flags));
    } else {
      run = undefined;
      const inner = ofTerm(term);
      if (inner) candidates.push(inner);
    }
  }
  const [best] = candidates.sort((a, b) => shortest(b) - shortest(a));
  const isWhole = terms.length === 1 || run?.length === terms.length;
  return best && { ...best, exact: best.exact && isWhole };
}

function ofBranches(branches: Term[][]): Literals | undefined {
  const each = branches.map(ofSequence).filter((literals) => literals !== undefined);
  if (each.length < branches.length) return undefined;
  return { anyOf: each.flatMap(({ anyOf }) => anyOf), exact: each.every(({ exact }) => exact) };
}

/** Text that any match must contain, so that most rows are ruled out without being decoded. */
export function requiredLiterals(pattern: string): Literals | undefined {
  return ofBranches(parsePattern(pattern).branches);
}

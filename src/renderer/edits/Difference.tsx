import { diffWordsWithSpace } from 'diff';

/** Two texts as cells of a table, with the words that differ marked. */
export function Difference({ before, after }: { before: string; after: string }) {
  const parts = diffWordsWithSpace(before, after);
  const partsBefore = parts.filter(({ added }) => !added);
  const partsAfter = parts.filter(({ removed }) => !removed);
  return (
    <>
      <td className="muted">
        {partsBefore.map(({ value, removed }, i) => (removed ? <del key={i}>{value}</del> : value))}
      </td>
      <td>
        {partsAfter.map(({ value, added }, i) => (added ? <ins key={i}>{value}</ins> : value))}
      </td>
    </>
  );
}

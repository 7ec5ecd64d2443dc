import { diffWordsWithSpace } from 'diff';

/** Two texts as cells of a table, with the words that differ marked. */
export function Difference({ before, after }: { before: string; after: string }) {
  const parts = diffWordsWithSpace(before, after);
  return (
    <>
      <td className="muted">
        {parts.map(({ value, added, removed }, i) =>
          removed ? <del key={i}>{value}</del> : !added && value,
        )}
      </td>
      <td>
        {parts.map(({ value, added, removed }, i) =>
          added ? <ins key={i}>{value}</ins> : !removed && value,
        )}
      </td>
    </>
  );
}

import type { SourceShare } from '../../shared/api/view.ts';
import { fileName } from '../../shared/config/describe.ts';
import { formatCount, formatPercent } from '../../shared/wording.ts';
import { barSize } from '../features/Histogram.tsx';

const MAX_LISTED = 12;

/** How much of an epoch each source takes, once its repeats are counted. */
export function Shares({ sources }: { sources: SourceShare[] }) {
  if (sources.length < 2) return null;
  const sum = (some: SourceShare[], key: 'rows' | 'samples') =>
    some.reduce((total, share) => total + share[key], 0);
  const total = sum(sources, 'samples');
  const sorted = sources.toSorted((a, b) => b.samples - a.samples);
  const others = sorted.slice(MAX_LISTED);
  const lines = sorted
    .slice(0, MAX_LISTED)
    .map(({ path, rows, samples }) => ({ name: fileName(path), path, rows, samples }));
  if (others.length > 0) {
    lines.push({
      name: `${formatCount(others.length)} more`,
      path: '',
      rows: sum(others, 'rows'),
      samples: sum(others, 'samples'),
    });
  }
  return (
    <section className="shares stack">
      <h2 className="heading">Share of an epoch</h2>
      <table className="table" aria-label="Share of an epoch">
        <thead>
          <tr>
            <th>Source</th>
            <td />
            {['Share', 'Rows', 'With repeats'].map((name) => (
              <th key={name} className="figure">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {lines.map(({ name, path, rows, samples }) => (
            <tr key={path} title={path}>
              <td className="clip">{name}</td>
              <td className="share-bar">
                <i style={{ width: barSize(samples, total) }} />
              </td>
              <td className="figure">{formatPercent(samples / (total || 1))}</td>
              <td className="figure">{formatCount(rows)}</td>
              <td className="figure">{formatCount(samples)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

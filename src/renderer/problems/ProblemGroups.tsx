import { PROBLEM_TITLES, type ProblemGroup } from '../../shared/api/import.ts';
import { formatCount } from '../../shared/wording.ts';
import { Message } from '../controls/Message.tsx';
import './problems.css';

/** A group of more problems than this starts folded, unless it is the only one. */
const MAX_UNFOLDED = 20;

/** Lists the files and rows that could not be used, grouped by the reason. */
export function ProblemGroups({ groups }: { groups: ProblemGroup[] }) {
  return groups.map(({ reason, count, problems }) => (
    <details
      key={reason}
      className="problem-group"
      open={count <= MAX_UNFOLDED || groups.length === 1}
    >
      <summary>
        {PROBLEM_TITLES[reason]} <span className="badge warning">{formatCount(count)}</span>
      </summary>
      <table className="table">
        <tbody>
          {problems.map(({ file, line, message, source }, i) => (
            <tr key={i}>
              <td>
                {file}
                {line !== undefined && <span className="muted">, line {formatCount(line)}</span>}
              </td>
              <td className="muted">
                <Message text={message} source={source} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {count > problems.length && (
        <p className="muted">and {formatCount(count - problems.length)} more</p>
      )}
    </details>
  ));
}

import { PROBLEM_TITLES, type ProblemGroup } from '../../shared/api/import.ts';
import { formatCount } from '../../shared/wording.ts';
import { Message } from '../controls/Message.tsx';
import './problems.css';

const OPEN_UP_TO = 20;

export function ProblemGroups({ groups }: { groups: ProblemGroup[] }) {
  return groups.map(({ reason, count, problems }) => (
    <details
      key={reason}
      className="problem-group"
      open={count <= OPEN_UP_TO || groups.length === 1}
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

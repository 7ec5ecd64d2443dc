// A project as plain objects: what its rows should be, worked out with none of Quiver's code.

const onDisk = (file) => ({ text: file.caption, label: file.name.split('/')[0], split: 'train' });

/**
 * `sources` are {path, files}, and a file is {name, md5, width, caption}. `decisions` are all that
 * undo takes back. An edit belongs to the file, whatever happens to that on disk.
 */
export class Model {
  decisions = {
    entries: [],
    catRepeat: 0,
    minWidth: 0,
    banned: '',
    excluded: [],
    dedup: false,
    edits: new Map(),
  };
  past = [];
  future = [];

  constructor(sources) {
    this.sources = sources;
  }

  decide(change) {
    this.past.push(this.decisions);
    this.future = [];
    this.decisions = { ...this.decisions, ...change };
  }

  travel(direction) {
    const [from, to] = direction === 'undo' ? [this.past, this.future] : [this.future, this.past];
    if (from.length === 0) return;
    to.push(this.decisions);
    this.decisions = from.pop();
  }

  /** `changes` are pairs of a file and its new text, class or split. No change is no step. */
  edit(key, changes) {
    const rows = this.rows();
    const real = changes.filter(
      ([file, to]) => (rows.find((row) => row.file === file)[key] ?? '') !== to,
    );
    const edits = new Map(this.decisions.edits);
    for (const [file, to] of real)
      edits.set(file, {
        ...edits.get(file),
        [key]: to,
        was: { ...edits.get(file)?.was, [key]: onDisk(file)[key] },
      });
    if (real.length > 0) this.decide({ edits });
  }

  /** Every row, with how often it is listed. */
  rows() {
    const { entries, catRepeat, minWidth, banned, excluded, dedup, edits } = this.decisions;
    const seen = new Set();
    return entries.flatMap(({ source, repeat }) =>
      this.sources[source].files.map((file) => {
        const own = onDisk(file);
        const { was = {}, ...row } = { ...own, ...edits.get(file) };
        const passes =
          file.width >= minWidth &&
          !excluded.includes(file.md5) &&
          !(banned && row.text?.includes(banned));
        const isFirst = passes && seen.size < seen.add(`${row.split} ${file.md5}`).size;
        const hasOwnRepeat = source === 0 && own.label === 'cats' && catRepeat > 0;
        const times = row.split !== 'train' ? 1 : hasOwnRepeat ? catRepeat : repeat;
        const conflicts = Object.keys(was).filter(
          (key) => was[key] !== own[key] && row[key] !== own[key],
        );
        return {
          ...row,
          file,
          source,
          conflicts,
          copies: dedup ? Number(isFirst) : passes ? times : 0,
        };
      }),
    );
  }

  /** `list` is the path of the file that holds the excluded MD5s. */
  config({ entries, catRepeat, minWidth, banned, list, dedup }) {
    const source = entries.map(({ source, repeat }) => ({
      [this.sources[source].path]: { repeat },
    }));
    if (catRepeat > 0 && entries.some((entry) => entry.source === 0))
      source.push({ [`${this.sources[0].path}/cats`]: { repeat: catRepeat } });
    const column = [
      ...(minWidth
        ? [{ name: 'width', type: 'int', action: 'ge', target: minWidth, default: 0 }]
        : []),
      ...(banned
        ? [{ name: 'text', type: 'str', action: 'not_contains', target: banned, default: '' }]
        : []),
    ];
    const md5 = list
      ? [{ name: 'excluded', path: list, type: 'list', action: 'in', is_valid: false }]
      : [];
    return JSON.stringify({ source, filter: { column, md5 }, remove_md5_dup: dedup });
  }
}

/** What the window is told of a project and its sources. */
import { basename } from 'node:path';
import { countProblems, mergeProblemGroups, type ProblemGroup } from '../../shared/api/import.ts';
import type { DiskChange, ProjectStatus, SourceInfo } from '../../shared/api/project.ts';
import { countRows } from '../dataset/dataset.ts';
import { isUnchecked, type Assembly } from '../project/assembly.ts';
import { readLastRun } from '../project/last-run.ts';
import type { Project } from '../project/project.ts';
import type { Resolver } from '../project/resolver.ts';
import type { Source } from '../project/source.ts';
import { problemsOf } from '../project/sources.ts';
import { statOf } from '../system/paths.ts';
import type { Snapshot } from './snapshot.ts';

function describeSource(source: Source, { claims, plan }: Assembly): SourceInfo {
  const repeatOf = (entry: number) => plan?.config.sources[entry]?.repeat ?? 1;
  const own = [...(claims.get(source) ?? [])].sort((a, b) => a.entry - b.entry);
  const entries = own.flatMap(({ entry, folder }) => (folder === undefined ? entry : []));
  const guesses = source.layout?.notes.filter(({ kind }) => kind === 'guess') ?? [];
  const mainGuess = guesses.find(({ message }) => message.startsWith('Joined')) ?? guesses.at(0);
  return {
    path: source.path,
    guess: mainGuess && { message: mainGuess.message, count: guesses.length },
    entries,
    repeat: repeatOf(entries[0]),
    folders: own.flatMap(({ entry, folder }) =>
      folder === undefined ? [] : { name: folder, entry, repeat: repeatOf(entry) },
    ),
    rows: countRows(source),
    isListed: !!source.listing || !!source.isMisread,
    failure: source.failure,
    isMissing: !!source.failure && !statOf(source.path),
  };
}

/** Returns the problems of all sources and tables, with up to `maxListed` for each reason. */
export function problemsOfAll({ sources, tables }: Assembly, maxListed: number): ProblemGroup[] {
  const groups = [...sources, ...tables].flatMap((source) => {
    const own = problemsOf(source, maxListed);
    return sources.length > 1 ? own.map((group) => withSource(group, source)) : own;
  });
  return mergeProblemGroups(groups, maxListed);
}

/** Makes each problem say which of several sources it belongs to. */
function withSource(group: ProblemGroup, { root, path }: Source): ProblemGroup {
  const prefix = root === path ? `${basename(path)}/` : '';
  const problems = group.problems.map((problem) => ({
    ...problem,
    file: prefix + problem.file,
    source: path,
  }));
  return { ...group, problems };
}

function describeLastRun(project: Project): ProjectStatus['lastRun'] {
  const run = readLastRun(project.folder);
  if (!run || project.wasUndone(run.id)) return undefined;
  const { model, column, isFinished, problems } = run;
  if (isFinished && problems.size === 0) return undefined;
  const written = project.editsOfRun(run.id).length;
  return { model, column, isFinished, written, problems: problems.size };
}

function describeVectors({ vectorColumn, embeddings }: Assembly): ProjectStatus['vectors'] {
  if (vectorColumn === undefined) return undefined;
  const pending = embeddings?.pending ?? 0;
  return { column: vectorColumn, model: embeddings?.model.name, pending };
}

export function describeProject(snapshot: Snapshot, resolver: Resolver): ProjectStatus {
  const { assembly, disk } = snapshot.state;
  const count = (change: DiskChange) =>
    [...disk.values()].reduce((sum, own) => sum + own[change].length, 0);
  return {
    folder: resolver.project.folder,
    key: snapshot.contentKey,
    sources: assembly.sources.map((source) => describeSource(source, assembly)),
    joins: assembly.joins,
    trainer: snapshot.state.trainer,
    exports: resolver.project.exports,
    edits: assembly.edits,
    lastRun: describeLastRun(resolver.project),
    secondTranscript: assembly.secondTranscript,
    vectors: describeVectors(assembly),
    unread: resolver.countUnread(assembly),
    isUnchecked: isUnchecked(assembly),
    problems: countProblems(problemsOfAll(assembly, 0)),
    computed: assembly.computed.map(({ name }) => name),
    disk: { new: count('new'), changed: count('changed'), gone: count('gone') },
  };
}

/** `quiver caption`: has a model's server write a project's missing captions or transcripts. */
import { captionRequest, type CaptionResult } from '../../shared/api/captioning.ts';
import { PROMPT_PRESETS, type PromptPreset } from '../../shared/captioning.ts';
import { InputError } from '../../shared/errors.ts';
import { firstMediaKind, type MediaKind } from '../../shared/features.ts';
import { plural } from '../../shared/wording.ts';
import { isOnThisMachine, keyInEnvironment, parseEndpoint } from '../captioning/endpoint.ts';
import { planCaptions, type CaptionPlan, type ChosenRows } from '../captioning/plan.ts';
import { runCaptions } from '../captioning/run.ts';
import { pickSplits } from '../dataset/dataset.ts';
import { emptyMask, or, rowsOf, without, type Mask } from '../indexing/mask.ts';
import { allRows, maskOfPart, type AssembledShard, type Resolution } from '../project/assembly.ts';
import { applyRules } from '../project/apply-rules.ts';
import { assembleProject } from './open-project.ts';
import { print, table, tell, terminalJob } from './terminal.ts';

interface CaptionFlags {
  endpoint: string;
  model: string;
  prompt?: string;
  preset?: PromptPreset;
  language?: string;
  column?: string;
  all?: boolean;
  dropped?: boolean;
  split?: string;
  limit?: number;
  dryRun?: boolean;
  strict?: boolean;
}

/** The rows of one split, or of every split: all of them, those that the rules keep, and the rest. */
function rowsByVerdict({ parts, untaken }: Resolution, split: string | undefined) {
  const present = new Map<AssembledShard, Mask>();
  const kept = new Map<AssembledShard, Mask>();
  function addRows(masks: typeof kept, shard: AssembledShard, mask: Mask): void {
    masks.set(shard, or(masks.get(shard) ?? emptyMask(shard.info.rows), mask));
  }
  // No rule judges the splits that the config does not take, so their rows all count as kept.
  const unjudged = untaken.map((each) => ({ ...each, kept: undefined }));
  for (const piece of [...parts, ...unjudged]) {
    if (split !== undefined && piece.split !== split) continue;
    addRows(present, piece.shard, maskOfPart(piece));
    addRows(kept, piece.shard, piece.kept?.mask ?? maskOfPart(piece));
  }
  const list = (pick: (shard: AssembledShard, all: Mask) => Mask): ChosenRows =>
    [...present].map(([shard, all]) => [shard, rowsOf(pick(shard, all))]);
  return {
    all: list((_, all) => all),
    kept: list((shard, all) => kept.get(shard) ?? all),
    dropped: list((shard, all) => without(all, kept.get(shard) ?? all)),
  };
}

function requireFittingFlags(
  { preset, language }: CaptionFlags,
  kind: MediaKind | undefined,
): void {
  if (kind === 'audio' && preset)
    throw new InputError('--preset is for pictures, and these are sounds. Leave it out.');
  if (kind === 'image' && language)
    throw new InputError('--language is for sounds. For pictures, ask for it in the --prompt.');
}

function tellPlan({ request, rows, counts }: CaptionPlan, verb: string, keySource?: string): void {
  const endpoint = parseEndpoint(request.endpoint);
  const where = isOnThisMachine(endpoint) ? 'on this machine' : 'off this machine';
  const key = keySource ? `, with the key in ${keySource}` : '';
  if (counts.answered > 0)
    tell(
      `note: Going on with a run that was stopped, which has asked about ${plural(counts.answered, 'row')}. --afresh asks again.`,
    );
  tell(
    `${verb} ${plural(rows.length, 'row')} to ${request.model} at ${endpoint.href}, ${where}${key}.`,
  );
}

function printResult({ column, written, spared, problems, wasUndone }: CaptionResult): void {
  if (wasUndone) return print('The run was undone in the window, and has stopped.');
  print(`Wrote ${column} in ${plural(written, 'row')}, marked as model-written.`);
  if (spared > 0)
    print(`${plural(spared, 'row was', 'rows were')} edited meanwhile, and left alone.`);
  if (problems.length === 0) return;
  tell(`warning: ${plural(problems.length, 'row')} got no text:`);
  tell(table(problems.map(({ name, message }) => [name, message])));
}

export async function captionCommand(given: string, flags: CaptionFlags): Promise<void> {
  const job = terminalJob();
  const key = keyInEnvironment(parseEndpoint(flags.endpoint));
  const { data: request, error } = captionRequest.safeParse({
    ...flags,
    prompt: flags.prompt ?? (flags.preset && PROMPT_PRESETS[flags.preset]),
    asTags: flags.preset === 'tags',
    replaces: flags.all,
  });
  if (!request)
    throw new InputError(`--${String(error.issues[0].path[0])}: ${error.issues[0].message}.`);
  const project = await assembleProject(given, job);
  const { resolver, assembly } = project;
  requireFittingFlags(flags, firstMediaKind(assembly.fields));
  // Called for its refusal of a split that does not exist.
  pickSplits(allRows(assembly), flags.split);
  const rows = rowsByVerdict(await applyRules(assembly, resolver.masks, job), flags.split);
  const whole = await planCaptions(project, flags.dropped ? rows.all : rows.kept, request, job);
  const plan = { ...whole, rows: whole.rows.slice(0, flags.limit) };
  if (!flags.dropped) {
    const unsent = (await planCaptions(project, rows.dropped, request, job)).counts.rows;
    if (unsent > 0)
      tell(`note: The rules drop ${plural(unsent, 'other row')}. --dropped sends those too.`);
  }
  if (plan.rows.length === 0 && !plan.isResumed) {
    const hint = flags.all ? '' : ' --all replaces the texts that are there.';
    return print(`No row needs a text in ${plan.counts.column}, so nothing was sent.${hint}`);
  }
  tellPlan(plan, flags.dryRun ? 'Would send' : 'Sending', key?.source);
  if (flags.dryRun) return;

  const result = await runCaptions(resolver, plan, { key: key?.key }, job);
  printResult(result);
  const gotNoText = result.written + plan.counts.answered === 0 && plan.rows.length > 0;
  if (result.problems.length > 0 && (flags.strict || gotNoText))
    throw new InputError(
      `${plural(result.problems.length, 'row')} got no text. Run the same command to ask again.`,
    );
}

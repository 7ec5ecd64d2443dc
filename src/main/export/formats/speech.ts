/** LJSpeech's and NeMo's layouts: a folder of clips, and a list of their transcripts for each split. */
import { join } from 'node:path';
import { InputError } from '../../../shared/errors.ts';
import {
  captionColumns,
  columnIndex,
  isNumeric,
  isText,
  mediaKind,
  type Field,
} from '../../../shared/features.ts';
import { stringifyJson, type Json } from '../../../shared/json.ts';
import { speechListOf, type SpeechFormat } from '../../../shared/loading-lines.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import { isPlainValue } from '../../dataset/merge.ts';
import type { ByteSource } from '../../formats/bytes.ts';
import { cellToJson } from '../../formats/cell-json.ts';
import { firstBytes, type Cell } from '../../formats/cell.ts';
import { addedFields } from '../../import/columns.ts';
import { SEGMENT_END, SEGMENT_START } from '../../import/layouts/joined.ts';
import { stemOf } from '../../import/names.ts';
import { md5 } from '../../system/fingerprint.ts';
import { OutputFile, writeWhole } from '../../system/output.ts';
import type { Job } from '../../workers/job.ts';
import { withWorkers } from '../../workers/pool.ts';
import { caseless, tidyStem } from '../names.ts';
import type { ExportDestination, FormatWriter } from '../writer.ts';
import { makeClips, type SpeechClip, type AudioSegment } from './clips.ts';

const CLIPS_FOLDER = 'wavs';
const NORMALISED = /^(normali[sz]ed_(text|transcription)|text_normali[sz]ed)$/i;
/** The name that importing gives the third field of an LJSpeech list, which has no header. */
const UNNAMED_THIRD = /^column_3$/;
/** A recording's rows go to a worker together, which then decodes it once. */
const MAX_ROWS_TOGETHER = 2000;

/** One row: a transcript, and the part of the recording that it is of. */
interface Utterance {
  name: string;
  text: string;
  segment?: AudioSegment;
  row: Cell[];
}

/** Consecutive rows that share one recording, as its repeats or its segments. */
interface Recording {
  key: string;
  source: ByteSource;
  utterances: Utterance[];
}

/** The positions of the columns that a speech export reads. -1 is one that the rows lack. */
interface SpeechColumns {
  audio: number;
  /** The transcript is in the first of these that is not null. */
  texts: number[];
  normalised: number;
  /** An unnamed column that may hold the normalised text. */
  third: number;
  /** A segment has a start, and an end or a length. */
  start: number;
  length: number;
  end: number;
  /** The others that NeMo's list repeats. */
  carried: number[];
  name: number;
}

function columnsOf(fields: Field[]): SpeechColumns {
  const find = (pattern: RegExp, fits: typeof isText) =>
    fields.findIndex(({ name, feature }) => pattern.test(name) && fits(feature));
  const start = find(SEGMENT_START, isNumeric);
  // `duration` is that of the file, so a table's own has been renamed.
  const length = find(/^duration_original$/, isNumeric);
  const end = fields.findIndex(
    ({ name, feature }) => SEGMENT_END.test(name) && name !== 'duration' && isNumeric(feature),
  );
  const audio = fields.findIndex(({ feature }) => mediaKind(feature) === 'audio');
  const texts = captionColumns(fields);
  const replaced = [...addedFields('audio').map(({ name }) => name), 'text', 'audio_filepath'];
  const carried = [...fields.keys()].filter(
    (at) =>
      (isPlainValue(fields[at].feature) || fields[at].feature.kind === 'label') &&
      !replaced.includes(fields[at].name) &&
      ![texts[0], start, length, end].includes(at),
  );
  const normalised = find(NORMALISED, isText);
  return {
    audio,
    texts,
    normalised,
    third: normalised < 0 ? find(UNNAMED_THIRD, isText) : -1,
    start,
    length,
    end,
    carried,
    name: columnIndex(fields, 'file_name'),
  };
}

/** Replaces each | and line break with a space, since LJSpeech's list has no quoting. */
function oneField(text: string): string {
  return text.replace(/\s*[|\r\n\v\f\x85\u2028\u2029]+\s*/g, ' ').trim();
}

type RowWarning = 'untranscribed' | 'unusable' | 'outside' | 'rewritten' | 'thirdDiffers';

class SpeechWriter {
  private readonly columns: SpeechColumns;
  private readonly takenStems = new Set<string>();
  private readonly samplingRates = new Set<number>();
  /** The names of the rows that each warning is about. */
  private readonly noted: Record<RowWarning, string[]> = {
    untranscribed: [],
    unusable: [],
    outside: [],
    rewritten: [],
    thirdDiffers: [],
  };

  constructor(
    private readonly format: SpeechFormat,
    private readonly fields: Field[],
    private readonly job: Job,
  ) {
    this.columns = columnsOf(fields);
    if (this.columns.audio < 0)
      throw new InputError(`The format ${format} needs audio. Choose another.`);
    if (this.columns.texts.length === 0)
      throw new InputError(`The format ${format} needs transcripts. Rename their column to text.`);
  }

  private segmentOf(row: Cell[]): AudioSegment | undefined {
    const { start, length, end } = this.columns;
    const [from, duration, to] = [start, length, end].map((at) => Number(row[at] ?? NaN));
    const until = Number.isNaN(to) ? from + duration : to;
    return Number.isNaN(from + until) ? undefined : [from, until];
  }

  private async *recordingsIn(
    split: string,
    rows: AsyncIterable<Cell[]>,
  ): AsyncGenerator<Recording> {
    let current: Recording | undefined;
    let position = 0;
    for await (const row of rows) {
      const source = firstBytes(row[this.columns.audio]);
      const own = row[this.columns.name] ?? source?.path;
      const name = typeof own === 'string' && own ? own : `${split}-${position}`;
      position++;
      if (!source?.size) {
        this.noted.unusable.push(`${name} (No audio)`);
        continue;
      }
      const transcript = this.columns.texts.map((at) => row[at]).find((cell) => cell !== null);
      const text = String(transcript ?? '').trim();
      if (!text) {
        this.noted.untranscribed.push(name);
        continue;
      }
      const key = source.identity ?? md5(source.read());
      if (current && (current.key !== key || current.utterances.length === MAX_ROWS_TOGETHER)) {
        yield current;
        current = undefined;
      }
      current ??= { key, source, utterances: [] };
      current.utterances.push({ name, text, row, segment: this.segmentOf(row) });
    }
    if (current) yield current;
  }

  /** Writes a clip under a free stem, and returns that stem. */
  private store({ name }: Utterance, clip: SpeechClip, source: ByteSource, folder: string): string {
    const wanted = tidyStem(stemOf(name));
    let stem = wanted;
    for (let n = this.takenStems.size; this.takenStems.has(caseless(stem)); n++)
      stem = `${wanted}_${n}`;
    this.takenStems.add(caseless(stem));
    this.samplingRates.add(clip.samplingRate);
    if (clip.isOutside) this.noted.outside.push(name);
    writeWhole(
      join(folder, CLIPS_FOLDER, `${stem}.${clip.extension}`),
      clip.bytes ?? source.read(),
    );
    return stem;
  }

  private ljSpeechLine({ name, text, row }: Utterance, stem: string): string {
    const { third, normalised } = this.columns;
    if (oneField(text) !== text) this.noted.rewritten.push(name);
    if (String(row[third] || text).trim() !== text) this.noted.thirdDiffers.push(name);
    return [stem, oneField(text), oneField(String(row[normalised] || text))].join('|');
  }

  private nemoLine(
    { text, row }: Utterance,
    stem: string,
    { extension, duration }: SpeechClip,
  ): string {
    const line = new Map<string, Json>([
      ['audio_filepath', `${CLIPS_FOLDER}/${stem}.${extension}`],
      ['duration', Number(duration.toFixed(6))],
      ['text', text],
    ]);
    for (const at of this.columns.carried) {
      const { name, feature } = this.fields[at];
      const isClass = feature.kind === 'label' && row[at] !== null;
      const value = isClass
        ? (feature.names[Number(row[at])] ?? null)
        : cellToJson(row[at], feature, () => null);
      if (value !== null) line.set(name, value);
    }
    return stringifyJson(line);
  }

  async writeSplit(
    split: string,
    rows: AsyncIterable<Cell[]>,
    { folder, options }: ExportDestination,
  ) {
    const { samplingRate, mono, trimSilence } = options;
    const needsPlainWav = this.format === 'ljspeech';
    // Rows with the same segment share a clip, and `segmentKeys` has the key of each clip.
    const pending: (Recording & { segmentKeys: string[] })[] = [];
    const recordings = this.recordingsIn(split, rows);
    async function* inputs() {
      for await (const recording of recordings) {
        const segments = new Map(
          recording.utterances.map(({ segment }) => [String(segment), segment]),
        );
        pending.push({ ...recording, segmentKeys: [...segments.keys()] });
        const bytes = new Uint8Array(recording.source.read());
        yield {
          bytes,
          segments: [...segments.values()],
          needsPlainWav,
          samplingRate,
          mono,
          trimSilence,
        };
      }
    }
    const file = speechListOf(this.format, split);
    const list = new OutputFile(join(folder, file));
    const decodesAll = samplingRate || mono || trimSilence;
    let written = 0;
    try {
      await withWorkers(decodesAll ? undefined : 1, 'clips', async (runner) => {
        for await (const clips of runner.map(makeClips, inputs(), this.job)) {
          const [{ source, utterances, segmentKeys }] = pending.splice(0, 1);
          if (typeof clips === 'string') {
            this.noted.unusable.push(`${utterances[0].name} (${clips})`);
            continue;
          }
          const stems: string[] = [];
          for (const utterance of utterances) {
            const at = segmentKeys.indexOf(String(utterance.segment));
            stems[at] ??= this.store(utterance, clips[at], source, folder);
            const line =
              this.format === 'ljspeech'
                ? this.ljSpeechLine(utterance, stems[at])
                : this.nemoLine(utterance, stems[at], clips[at]);
            list.write(`${line}\n`);
            written++;
          }
        }
      });
      list.commit();
    } finally {
      list.discard();
    }
    return { files: [file], pattern: file, rows: written };
  }

  finish(): void {
    const warnAbout = (names: string[], what: string) => {
      const distinct = [...new Set(names)];
      if (distinct.length > 0) this.job.warn(`${what}: ${listSome(distinct)}.`);
    };
    warnAbout(this.noted.untranscribed, 'Left out, for want of a transcript');
    warnAbout(this.noted.unusable, 'Left out, since they cannot be decoded');
    warnAbout(
      this.noted.outside,
      'Written whole, since their start and end are not seconds within them',
    );
    warnAbout(
      this.noted.rewritten,
      'A space stands for each | and line break in the transcripts of',
    );
    warnAbout(
      this.noted.thirdDiffers,
      'The transcript is written twice. If column_3 is the normalised text, rename it to normalized_text. It differs in',
    );
    if (this.takenStems.size === 0)
      throw new InputError('No row has both a transcript and audio that decodes.');
    if (this.samplingRates.size > 1)
      this.job.warn(
        `The clips have ${plural(this.samplingRates.size, 'sampling rate')}, and most trainers expect one. Choose a sampling rate to convert them.`,
      );
  }
}

export function speech(format: SpeechFormat, fields: Field[], job: Job): FormatWriter {
  return new SpeechWriter(format, fields, job);
}

/** Tars in which a row is `KEY.json`, its media, and its caption as `KEY.txt`. */
import { once } from 'node:events';
import { join } from 'node:path';
import tar from 'tar-stream';
import { captionColumn, type Field } from '../../../shared/features.ts';
import { stringifyJson } from '../../../shared/json.ts';
import { writeShards, type ShardWriter } from '../../dataset/cut.ts';
import { cellBytes, isBytes, type Cell } from '../../formats/cell.ts';
import { OutputFile } from '../../system/output.ts';
import type { Job } from '../../workers/job.ts';
import { paddedShardNumber, shardBytesOf, type FormatWriter } from '../writer.ts';
import { checkLoose, rowToJson } from './loose-media.ts';
import { itemsOf, nameMembers, sampleFields } from './webdataset-members.ts';

const KEY_DIGITS = 9;

function tarWriter(path: string) {
  const output = new OutputFile(path);
  const pack = tar.pack();
  let failure: unknown;
  pack.on('data', (bytes) => {
    try {
      if (bytes instanceof Uint8Array && !failure) output.write(bytes);
    } catch (error) {
      failure = error;
    }
  });
  return {
    output,
    async put(name: string, bytes: Buffer) {
      await new Promise((done) =>
        pack.entry({ name, mtime: new Date(0), mode: 0o644 }, bytes, done),
      );
      if (failure) throw failure;
    },
    async finish() {
      pack.finalize();
      await once(pack, 'end');
      if (failure) throw failure;
      output.commit();
    },
  };
}

/**
 * Sets the format up for a dataset. `rows` reads every split, since a member's name must suit them
 * all.
 */
export async function webdataset(
  fields: Field[],
  rows: (columns: Field[]) => AsyncIterable<Cell[]>,
  job: Job,
): Promise<FormatWriter> {
  checkLoose(fields);
  const names = await nameMembers(fields, rows, job);
  const caption = captionColumn(fields);

  function membersOf(row: Cell[]): Map<string, Buffer> {
    const members = new Map<string, Buffer>();
    // The names of the media that this row has, in the order in which `rowToJson` meets it.
    const present = row.flatMap((cell, column) =>
      names[column].filter((_, item) => {
        const file = itemsOf(cell)[item];
        return isBytes(file) && file.size > 0;
      }),
    );
    const json = rowToJson(row, fields, (media, earlier) => {
      members.set(present[earlier], media.read());
      return present[earlier];
    });
    members.set('json', Buffer.from(stringifyJson(json)));
    if (caption >= 0)
      members.set('txt', Buffer.from(typeof row[caption] === 'string' ? row[caption] : ''));
    return members;
  }

  return {
    cardFields: () => sampleFields(fields, names, caption >= 0),
    async writeSplit(split, splitRows, destination) {
      const nameOf = (shard: number) => `${split}-${paddedShardNumber(shard)}.tar`;
      let written = 0;
      const { length: count } = await writeShards(
        splitRows,
        { shardBytes: shardBytesOf(destination), bytesOf: cellBytes },
        (shard): ShardWriter<Cell[]> => {
          const { put, ...writer } = tarWriter(join(destination.folder, nameOf(shard)));
          return {
            ...writer,
            async add(row) {
              const key = String(written).padStart(KEY_DIGITS, '0');
              written++;
              for (const [name, bytes] of membersOf(row)) await put(`${key}.${name}`, bytes);
            },
          };
        },
      );
      return {
        files: Array.from({ length: count }, (_, shard) => nameOf(shard)),
        pattern: `${split}-*.tar`,
      };
    },
  };
}

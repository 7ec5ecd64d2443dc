/** Tars in which a row is `KEY.json`, its media, and its caption as `KEY.txt`. */
import { once } from 'node:events';
import { join } from 'node:path';
import tar from 'tar-stream';
import { captionColumn } from '../../../shared/features.ts';
import { stringifyJson } from '../../../shared/json.ts';
import { sniff } from '../../media/kinds.ts';
import { OutputFile } from '../../system/output.ts';
import { padded, writeShards, type Format, type ShardWriter } from '../writer.ts';
import { checkLoose, rowToJson } from './loose-media.ts';

function tarWriter(path: string) {
  const [output, pack] = [new OutputFile(path), tar.pack()];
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

export const webdataset: Format = {
  check: checkLoose,
  async writeSplit(split, rows, destination) {
    const { folder, fields } = destination;
    const caption = captionColumn(fields);
    const nameOf = (shard: number) => `${split}-${padded(shard)}.tar`;
    let written = 0;
    const count = await writeShards(rows, destination, (shard): ShardWriter => {
      const { put, ...writer } = tarWriter(join(folder, nameOf(shard)));
      return {
        ...writer,
        async add(row) {
          const members = new Map<string, Buffer>();
          const json = rowToJson(row, fields, (media, earlier) => {
            const extension = (earlier > 0 ? `${earlier}.` : '') + sniff(media).extension;
            members.set(extension, media.read());
            return extension;
          });
          members.set('json', Buffer.from(stringifyJson(json)));
          if (caption >= 0)
            members.set('txt', Buffer.from(typeof row[caption] === 'string' ? row[caption] : ''));
          const key = String(written++).padStart(9, '0');
          for (const [extension, bytes] of members) await put(`${key}.${extension}`, bytes);
        },
      };
    });
    return {
      files: Array.from({ length: count }, (_, shard) => nameOf(shard)),
      pattern: `${split}-*.tar`,
    };
  },
};

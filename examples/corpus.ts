// A text corpus in `train.txt` and `test.txt`, read by line or by paragraph.
import { readFile } from 'node:fs/promises';
import type { Builder } from 'quiver';

export default {
  info: { description: 'Plain text.' },
  configs: {
    lines: { base: '.', separator: '\n' },
    paragraphs: { base: '.', separator: '\n\n' },
  },
  defaultConfig: 'lines',
  features: () => ({ text: 'string', words: 'int32' }),
  async splits({ base, separator }, downloads) {
    const files = await downloads.download({
      train: `${base}/train.txt`,
      test: `${base}/test.txt`,
    });
    async function* pieces(file: string) {
      const all = (await readFile(file, 'utf8')).replaceAll('\r\n', '\n').split(separator);
      for (const [key, text] of all.map((piece) => piece.trim()).entries()) {
        if (text) yield [key, { text, words: text.split(/\s+/).length }] as const;
      }
    }
    return { train: () => pieces(files.train), test: () => pieces(files.test) };
  },
} satisfies Builder<{ base: string; separator: string }>;

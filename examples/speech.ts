// Speech in a tar, with a prompts file whose lines are "CLIP_ID the words spoken".
import type { Builder } from 'quiver';

interface Parameters {
  archive: string;
  /** The folder of the archive that holds this config's `train` and `test`. */
  language: string;
}

export default {
  info: {
    description: 'Read speech with transcriptions.',
    task_templates: [
      { task: 'speech-recognition', columns: { audio: 'audio', transcription: 'sentence' } },
    ],
  },
  configs: {
    en: { archive: 'speech.tar.gz', language: 'en' },
    vi: { archive: 'speech.tar.gz', language: 'vi' },
  },
  defaultConfig: 'en',
  features: () => ({ audio: 'audio', speaker: 'string', sentence: 'string' }),
  async splits({ archive, language }, downloads) {
    const path = await downloads.download(archive);
    async function* clips(folder: string) {
      // The prompts may come after the clips, so they get a pass of their own.
      const prompts = new Map<string, string>();
      for await (const { name, read } of downloads.iterate(path)) {
        if (name !== `${folder}/prompts.txt`) continue;
        for (const [, id, words] of new TextDecoder()
          .decode(await read())
          .matchAll(/^(\S+) (.*)$/gm))
          prompts.set(id, words);
      }
      for await (const { name, read } of downloads.iterate(path)) {
        const [, speaker, id] = /([^/]+)\/([^/]+)\.wav$/.exec(name) ?? [];
        if (id && name.startsWith(`${folder}/`))
          yield [name, { audio: await read(), speaker, sentence: prompts.get(id) }] as const;
      }
    }
    return { train: () => clips(`${language}/train`), test: () => clips(`${language}/test`) };
  },
} satisfies Builder<Parameters>;

// What some tests need beyond Node. Without it they skip, and say so.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/** True if the tests must be skipped. With QUIVER_NO_SKIP that is an error, unless it is `optional`. */
export function lacks(isThere, what, { optional = false } = {}) {
  if (isThere) return false;
  if (process.env.QUIVER_NO_SKIP && !optional)
    throw new Error(`QUIVER_NO_SKIP is set, and this needs ${what}.`);
  process.stderr.write(`\n*** SKIPPED: tests that need ${what}. ***\n`);
  return true;
}

export const PYTHON = process.env.QUIVER_PYTHON ?? 'python3';

export function lacksPython() {
  const probe =
    "import importlib.util as u; assert all(map(u.find_spec, ['pyarrow', 'datasets', 'PIL', 'soundfile']))";
  return lacks(
    spawnSync(PYTHON, ['-c', probe]).status === 0,
    'QUIVER_PYTHON, a Python with test/requirements.txt',
  );
}

/** IndexKits is in no package registry, so not even CI can install it. */
export function lacksIndexKits() {
  const isThere = process.env.INDEX_KITS_PATH && process.env.QUIVER_PYTHON;
  return lacks(isThere, "INDEX_KITS_PATH, the IndexKits folder of Tencent's HunyuanDiT", {
    optional: true,
  });
}

export const CLIPART = '/usr/share/openclipart/png';
export const SPEECH = '/usr/share/asterisk/sounds/en_US_f_Allison';

export const TRANSCRIPTS = '/usr/share/doc/asterisk-core-sounds-en/core-sounds-en.txt.gz';
export const PHOTOS = '/usr/share/backgrounds/mate/nature';

export const lacksPhotos = () => lacks(existsSync(PHOTOS), "Debian's mate-backgrounds");
export const lacksClipart = () => lacks(existsSync(CLIPART), "Debian's openclipart-png");
export const lacksSpeech = () => lacks(existsSync(SPEECH), "Debian's asterisk-core-sounds-en-wav");

/** Some systems install no package's documentation, among which these are. */
export const lacksTranscripts = () =>
  lacks(existsSync(TRANSCRIPTS), "Debian's asterisk-core-sounds-en", { optional: true });

/** EfficientNet-Lite0 as ONNX, with the input `pixels` and the output `embedding`. */
export const lacksImageModel = () =>
  lacks(process.env.QUIVER_IMAGE_MODEL, 'QUIVER_IMAGE_MODEL, the folder of a real image model', {
    optional: true,
  });

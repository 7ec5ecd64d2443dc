/**
 * Measures an MP3 by counting its frames. Libraries judge by the first few, which is wrong for a
 * variable bit rate without a Xing header, and for a file that is cut off.
 */

/** In kbit/s: MPEG-1 layers I, II and III, then MPEG-2 layer I, and its layers II and III. */
const BIT_RATES = [
  [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
const SAMPLING_RATES = [44_100, 48_000, 32_000];

function frameAt(bytes: Buffer, at: number) {
  if (at + 4 > bytes.length || bytes[at] !== 0xff || bytes[at + 1] < 0xe0) return undefined;
  const version = (bytes[at + 1] >> 3) & 3;
  const layer = 4 - ((bytes[at + 1] >> 1) & 3);
  const isFirstVersion = version === 3;
  const bitRate =
    BIT_RATES[isFirstVersion ? layer - 1 : Math.min(layer, 2) + 2][(bytes[at + 2] >> 4) - 1];
  const samplingRate = SAMPLING_RATES[(bytes[at + 2] >> 2) & 3] / [4, NaN, 2, 1][version];
  if (layer === 4 || !bitRate || !samplingRate) return undefined;
  const samples = layer === 1 ? 384 : layer === 2 || isFirstVersion ? 1152 : 576;
  const slot = layer === 1 ? 4 : 1;
  const slots =
    Math.floor((samples * bitRate * 125) / samplingRate / slot) + ((bytes[at + 2] >> 1) & 1);
  return { size: slots * slot, samples, samplingRate, channels: bytes[at + 3] >> 6 === 3 ? 1 : 2 };
}

/** The samples that a decoder leaves out, if `frame` is a header that holds no sound. */
function headerSamples(frame: Buffer, samples: number): number {
  const found = /Xing|Info|VBRI/.exec(frame.toString('latin1', 0, 44));
  if (!found) return 0;
  const { index, 0: tag } = found;
  const flags = frame[index + 7];
  const encoder =
    index + 8 + [4, 4, 100, 4].reduce((sum, size, bit) => sum + size * ((flags >> bit) & 1), 0);
  const isLame = /^(LAME|Lav[cf])/.test(frame.toString('latin1', encoder, encoder + 4));
  if (tag === 'VBRI' || !isLame || encoder + 24 > frame.length) return samples;
  const delayAndPadding = frame.readUIntBE(encoder + 21, 3);
  return samples + (delayAndPadding >> 12) + (delayAndPadding & 0xfff);
}

export function mp3Header(bytes: Buffer, start: number) {
  let first: ReturnType<typeof frameAt>;
  let samples = 0;
  for (let at = start, inStep = false; at < bytes.length;) {
    const frame = frameAt(bytes, at);
    const end = at + (frame?.size ?? 0);
    // After other bytes, a frame counts only if another follows it.
    inStep =
      !!frame && end <= bytes.length && (inStep || end === bytes.length || !!frameAt(bytes, end));
    if (!frame || !inStep) {
      at++;
      continue;
    }
    samples += frame.samples - (first ? 0 : headerSamples(bytes.subarray(at, end), frame.samples));
    first ??= frame;
    at = end;
  }
  if (!first) return undefined;
  const { samplingRate, channels } = first;
  return { duration: Math.max(0, samples) / samplingRate, samplingRate, channels };
}

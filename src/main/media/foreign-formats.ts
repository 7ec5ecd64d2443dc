/** The well-known formats that Quiver does not read, and how each is recognised. */

export type ForeignKind = 'picture' | 'audio' | 'video' | 'document';

/** A format that Quiver can name in a message, but cannot read. */
export interface ForeignFormat {
  /** The words that complete "it is …", such as "a GIMP (XCF) picture". */
  title: string;
  kind: ForeignKind;
  /**
   * A pattern for the file's first bytes, read as Latin-1. It is absent where those do not tell.
   */
  start?: RegExp;
  /** The usual extensions, separated by spaces, for a file that cannot be looked into. */
  extensions?: string;
}

function formatMaker(kind: ForeignKind) {
  return (title: string, extensions?: string, start?: RegExp): ForeignFormat => ({
    kind,
    title,
    extensions,
    start,
  });
}

const picture = formatMaker('picture');
const audio = formatMaker('audio');
const video = formatMaker('video');
const document = formatMaker('document');

/* eslint-disable no-control-regex -- These patterns match bytes. */

/** Many makers' raw files are TIFF inside, which only their tags or their name give away. */
export const CAMERA_RAW = picture(
  'a camera raw picture',
  '3fr arw cr2 cr3 crw dcr dng erf fff iiq kdc mef mos mrw nef nrw orf pef raf rw2 rwl sr2 srf srw x3f',
  /^(IIR[OS]|MMOR|IIU\0|FUJIFILMCCD-RAW|II.{4}HEAPCCDR|\0MRM|FOVb|.{4}ftypcrx )/s,
);
export const MP4_VIDEO = video('MP4 video', 'mp4 m4v 3gp 3g2');
export const MOV_VIDEO = video('QuickTime (MOV) video', 'mov');
/** TGA has no signature, so only its extension tells. */
export const TGA = picture('a TGA picture', 'tga');
export const AAC = audio('AAC audio', 'aac adts', /^(\xff[\xf0\xf1\xf8\xf9]|ADIF)/);
export const OGG_VIDEO = video('Ogg video', 'ogv', /^OggS.{0,512}\x80theora/s);

/** The first that matches is taken, so a container's narrower cases come before it. */
export const FOREIGN_FORMATS: ForeignFormat[] = [
  CAMERA_RAW,
  picture('a Photoshop (PSD) picture', 'psd psb', /^8BPS/),
  picture('a GIMP (XCF) picture', 'xcf', /^gimp xcf/),
  picture('a JPEG 2000 picture', 'jp2 j2k j2c jpf jpx', /^(\0\0\0\x0cjP {2}|\xff\x4f\xff\x51)/),
  picture('a JPEG XR picture', 'jxr wdp', /^II\xbc/),
  picture('an OpenEXR picture', 'exr', /^v\/1\x01/),
  picture('a Radiance HDR picture', undefined, /^#\?(RADIANCE|RGBE)/),
  picture('an ICO icon', 'ico', /^\0\0\x01\0[^\0]\0.{3}[\0\xff][\0\x01]\0/s),
  picture(
    'a Netpbm (PPM, PGM, PBM) picture',
    'ppm pgm pbm pnm pfm',
    /^P[1-6Ff]\s+(#[^\n]*\n)*\d+\s+\d/,
  ),
  picture('a QOI picture', 'qoi', /^qoif/),
  picture('a DDS texture', 'dds', /^DDS \x7c\0/),
  TGA,
  picture('a DICOM picture', 'dcm dicom', /^.{128}DICM/s),
  picture('a FITS picture', 'fits', /^SIMPLE {2}= +T/),
  picture('an SVG drawing', 'svg', /^(?!.*<html)(\xef\xbb\xbf)?\s*(<[?!].*)?<svg[\s>]/is),
  document('a PDF document', 'pdf', /^%PDF-/),
  document('a PostScript document', 'eps ps', /^(%!PS|\xc5\xd0\xd3\xc6)/),

  video('WebM video', undefined, /^\x1aE\xdf\xa3.{0,64}webm.*\x86.V_[A-Z]/s),
  audio('WebM audio', 'weba', /^\x1aE\xdf\xa3.{0,64}webm.*\x86.A_[A-Z]/s),
  video('WebM audio or video', 'webm', /^\x1aE\xdf\xa3.{0,64}webm/s),
  audio('Matroska audio', 'mka', /^\x1aE\xdf\xa3(?!.*\x86.V_[A-Z]).*\x86.A_[A-Z]/s),
  video('Matroska video', 'mkv', /^\x1aE\xdf\xa3/),
  video('WMV video', 'wmv', /^0&\xb2u\x8ef\xcf\x11.*\xc0\xef\x19\xbcM\[\xcf\x11/s),
  audio('WMA audio', 'wma', /^0&\xb2u\x8ef\xcf\x11/),
  video('AVI video', 'avi', /^RIFF.{4}AVI /s),
  video('Flash (FLV) video', 'flv', /^FLV\x01/),
  video('MPEG video', 'mpg mpeg vob', /^\0\0\x01[\xb3\xba]/),
  video('MPEG-TS video', 'mts m2ts', /^(?=.{0,16}\0)((G.{187}){3}|(.{4}G.{187}){3})/s),
  OGG_VIDEO,
  MP4_VIDEO,
  MOV_VIDEO,

  AAC,
  audio('AIFF audio', 'aif aiff aifc', /^FORM.{4}AIF[FC]/s),
  audio('NIST SPHERE audio', 'sph nist', /^NIST_1A/),
  audio('AMR audio', 'amr awb', /^#!AMR/),
  audio('Apple CAF audio', 'caf', /^caff\0\x01/),
  audio('Sun AU audio', 'au snd', /^\.snd/),
  audio('Wave64 audio', 'w64', /^riff\x2e\x91\xcf\x11/),
  audio('WavPack audio', 'wv', /^wvpk/),
  audio('Monkey’s Audio (APE)', 'ape', /^MAC .[\x0e\x0f]/s),
  audio('AC-3 audio', 'ac3 eac3', /^\x0bw/),
  audio('DSD audio', 'dsf dff', /^(DSD \x1c\0|FRM8)/),
  audio('MIDI music', 'mid midi', /^MThd\0/),
];

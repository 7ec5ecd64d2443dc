/** Patterns that tell from the name of a column of pictures what its pictures are for. */

/** Pictures whose values are ids or measurements, and so must not be blended. */
export const UNBLENDED_NAME =
  /mask|depth|disparity|trimap|segm|semantic|panoptic|parsing|(^|[\W_])(seg|gt|labels?|annotations?|instances?)($|[\W_])/i;
/** Pictures that lie exactly over the row's main picture. */
export const OVERLAID_NAME =
  /control|condition|canny|edge|pose|normal|sketch|scribble|lineart|matte|alpha/i;

/** Mask pictures, which a trainer takes as the weight of each pixel. */
export const LOSS_MASK_NAME = /mask|matte/i;
/** Control pictures, which a trainer takes as an input beside the caption. */
export const CONTROL_NAME = /control|cond|canny|edge|pose|normal|sketch|scribble|lineart|depth/i;

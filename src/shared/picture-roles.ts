/** What the name of a column of pictures says that they are. */

/** Pictures whose values are ids or measurements, and so must not be blended. */
export const UNBLENDED_NAME =
  /mask|depth|disparity|trimap|segm|semantic|panoptic|parsing|(^|[\W_])(seg|gt|labels?|annotations?|instances?)($|[\W_])/i;
/** Pictures that lie exactly over the row's own. */
export const OVERLAID_NAME =
  /control|condition|canny|edge|pose|normal|sketch|scribble|lineart|matte|alpha/i;

/** What a trainer takes as the weight of each pixel, and what as an input beside the caption. */
export const LOSS_MASK_NAME = /mask|matte/i;
export const CONTROL_NAME = /control|cond|canny|edge|pose|normal|sketch|scribble|lineart|depth/i;

/** What `import 'quiver'` gives. The contract, with its documentation, is `public.d.ts`. */
import * as errors from '../shared/errors.ts';
import * as metrics from './evaluate/metric.ts';
import * as indexes from './library/indexes.ts';
import * as loading from './library/load.ts';
import * as tensors from './library/tensors.ts';
import type * as Contract from './public.d.ts';

export const {
  InputError,
  buildBaseIndex,
  buildMultiresoIndex,
  openIndex,
  loadDataset,
  createDataset,
  decodeImage,
  decodeAudio,
  createMetric,
}: typeof Contract = {
  ...errors,
  ...indexes,
  ...loading,
  ...tensors,
  ...metrics,
};

import type { CalibrationSetup } from '../calibration.js';
import type { Onlooker } from '../live-status.js';
import type { Upload } from '../upload.js';

/** What the routes share. */
export interface Context extends CalibrationSetup {
  readonly onlooker: Onlooker;
  /** A unit has room for one at a time. */
  upload: Upload | null;
}

import type { CalibrationSetup } from '../calibration.js';
import type { LiveStatus } from '../live-status.js';
import type { Upload } from '../upload.js';

/** What the routes share. */
export interface Context extends CalibrationSetup {
  readonly live: LiveStatus;
  /** A unit has room for one at a time. */
  upload: Upload | null;
}

import type { Settings } from '../../base/settings/schema.js';
import type { Calibration } from '../../stress/profile/calibration.js';
import { matchProfile, type ProfileMatch } from '../../stress/profile/profile-case.js';
import type { CaseStore } from './case-store.js';
import { driverState } from './driver-store.js';

/** Stores a calibration's cases and baseline, and matches its profile against the earlier ones. */
export async function saveCalibration(
  { baseline, profile, windowCases }: Calibration,
  {
    cases,
    dataDir,
    settings,
    warn,
  }: { cases: CaseStore; dataDir: string; settings: Settings; warn: (message: string) => void },
): Promise<ProfileMatch> {
  await cases.add([profile, ...windowCases]);
  await driverState(dataDir, profile.person, warn).update((stored) => ({ ...stored, baseline }));
  return matchProfile(profile, (await cases.read()).profiles, settings);
}

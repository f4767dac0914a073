import { SHIFTS_KEPT_DAYS, type ShiftSummary } from '../../base/shift-summary.js';
import { type DriverData, driverState, storedDrivers } from './driver-store.js';

/** Keeps the driver's file small, however often the unit is switched on. */
const MOST_SHIFTS = 200;

export function keptShifts({ shifts = [] }: Pick<DriverData, 'shifts'>): ShiftSummary[] {
  const oldestMs = Date.now() - SHIFTS_KEPT_DAYS * 86_400_000;
  return shifts.filter(({ startTime }) => Date.parse(startTime) >= oldestMs).slice(0, MOST_SHIFTS);
}

/** The history's part of a driver's file, with these shifts, oldest first, added or brought up to date. */
export function withShifts(
  { shifts = [], erasedShiftId, pinHash }: DriverData,
  added: readonly ShiftSummary[],
): Pick<DriverData, 'shifts' | 'erasedShiftId' | 'pinHash'> {
  const others = shifts.filter(({ id }) => !added.some((shift) => shift.id === id));
  const all = [...added.toReversed(), ...others].filter(({ id }) => id !== erasedShiftId);
  return { shifts: all.length > 0 ? keptShifts({ shifts: all }) : undefined, erasedShiftId, pinHash };
}

/** Also for drivers who never come back. */
export async function dropOldShifts(dataDir: string, warn: (message: string) => void): Promise<void> {
  for (const driver of await storedDrivers(dataDir)) {
    const state = driverState(dataDir, driver, warn);
    const stored = await state.read();
    if (keptShifts(stored).length < (stored.shifts?.length ?? 0))
      await state.update((latest) => ({ ...latest, shifts: keptShifts(latest) }));
  }
}

import { sum } from '../../../signal/dsp/statistics.js';
import { POLICY } from '../policy-table.js';

/** How much of the pulse is the effort of climbing and walking, and not the driver's state. */
export class WalkingAllowance {
  /** A fading mean of the time out of the seat, for each part of the allowance. */
  outShares: readonly number[] = POLICY.walking.map(() => 0);

  get rise(): number {
    return sum(POLICY.walking.map(({ rise }, i) => rise * this.outShares[i]!));
  }

  /** Time away may have been spent sitting. A pulse well below the allowance shows that there is less to allow for. */
  limitTo(seenRise: number): void {
    const mostRise = Math.max(0, seenRise + POLICY.typicalRise);
    this.outShares = this.outShares.map((share, i) => Math.min(share, mostRise / POLICY.walking[i]!.rise));
  }

  /** Takes each second. */
  observe(isOutOfSeat: boolean): void {
    this.outShares = this.outShares.map(
      (share, i) => share + (Number(isOutOfSeat) - share) / POLICY.walking[i]!.fadeS,
    );
  }
}

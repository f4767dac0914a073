/** A suggestion that nobody answers is stale after this long. */
const STANDS_FOR_S = 900;

/** A dispatcher's suggestion of a break: a light and one chime. It is advice, so it never insists. */
export class BreakSuggestion {
  /** Until the buzzer has had its turn. */
  owesChime = false;
  private untilS = -Infinity;

  standsAt(timeS: number): boolean {
    return timeS < this.untilS;
  }

  make(timeS: number): void {
    this.untilS = timeS + STANDS_FOR_S;
    this.owesChime = true;
  }

  end(): void {
    this.untilS = -Infinity;
  }
}

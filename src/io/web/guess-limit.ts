import { RateLimiterMemory, type RateLimiterRes } from 'rate-limiter-flexible';

/** A guess is paid for before it is checked, so that many at once get no further than many in a row. */
export class GuessLimit {
  private readonly limiter: RateLimiterMemory;

  constructor({ count, perS }: { count: number; perS: number }) {
    this.limiter = new RateLimiterMemory({ points: count, duration: perS });
  }

  /** Returns the seconds to wait: 0 if the guess may be checked. */
  spend(guesser: string): Promise<number> {
    return this.limiter.consume(guesser).then(
      () => 0,
      ({ msBeforeNext }: RateLimiterRes) => Math.max(1, Math.ceil(msBeforeNext / 1000)),
    );
  }

  /** For a guess that was right. */
  async refund(guesser: string): Promise<void> {
    await this.limiter.reward(guesser);
  }
}

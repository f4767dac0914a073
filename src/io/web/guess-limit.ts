import { RateLimiterMemory, type RateLimiterRes } from 'rate-limiter-flexible';

/** A guess is counted before it is checked, so that parallel guesses cannot exceed the limit. */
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

  /** A right guess does not count against the limit. */
  async refund(guesser: string): Promise<void> {
    await this.limiter.reward(guesser);
  }
}

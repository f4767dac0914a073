import { expect, it } from 'vitest';
import { classBalance, vote, winner } from '../../../src/stress/cbr/vote.js';

const of = (label: string) => ({ label });

it('gives a small class as much weight as a large one', () => {
  const library = [of('rare'), ...Array(9).fill(of('common'))];
  const neighbours = library.slice(0, 4).map((known) => ({ known, similarity: 0.9 }));
  expect(winner(vote(neighbours, ({ known }) => classBalance(library)(known)))).toEqual({
    label: 'rare',
    share: expect.closeTo(0.75),
  });
});

it('lets the nearer case win, also in a tie', () => {
  const poll = (second: number) =>
    winner(
      vote(
        [
          { known: of('a'), similarity: 0.6 },
          { known: of('b'), similarity: second },
        ],
        () => 1,
      ),
    );
  expect(poll(0.2)).toEqual({ label: 'a', share: expect.closeTo(0.75) });
  expect(poll(0.6)).toEqual({ label: 'a', share: 0.5 });
});

it('has no winner without neighbours', () => {
  expect(winner(vote([], () => 1))).toBeNull();
});

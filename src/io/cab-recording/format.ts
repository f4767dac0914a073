import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { z } from 'zod';
import { isSameDriver } from '../../base/driver-name.js';
import type { Interval } from '../../base/heart-signal.js';
import { FAULT_CAUSES, STRESS_LEVELS } from '../../base/names.js';
import { ownPulseLimitsSchema, settingsSchema } from '../../base/settings/schema.js';
import { STRAIN_CAUSES } from '../../stress/monitor/check-in.js';
import type { Library } from '../../stress/monitor/classifier/model.js';
import { ANSWERS, type MonitorEvent } from '../../stress/monitor/events.js';
import type { Second } from '../../stress/monitor/feeds/second.js';
import { caseFileSchema, readShippedCases } from '../storage/case-file.js';
import {
  baselineSchema,
  periodSchema,
  sleepReportSchema,
  usualSleepSchema,
  workSchema,
} from '../storage/driver-store.js';
import { runningMachineSchema, savedCabSchema } from '../storage/saved-cab-schema.js';

// A recording is a row of gzip members, each one line of JSON: the start of a run, then its blocks of seconds.

export const FORMAT = 'cabpulse recording';
/** The second added sleep, local time, work from another cab, check-ins, new settings and a start in the middle of a run. */
export const VERSION = 2;
export const BLOCK_S = 120;
const BELT_DIGITS = 5;

export function memberOf(line: object): Buffer {
  return gzipSync(`${JSON.stringify(line)}\n`);
}

/** The second as a recording holds it. The cab always gets it so, which makes a replay exact. */
export function rounded<Whole extends Second>(second: Whole): Whole {
  const round = ({ endS, ms }: Interval): Interval => intervalOf(endUsOf(endS), lengthUsOf(ms));
  const { intervals, clearIntervals, belt } = second;
  // V8 is slow to add keys to a copy, so those that are absent stay so.
  let copy = { ...second, intervals: intervals.map(round) };
  if (clearIntervals) copy = { ...copy, clearIntervals: clearIntervals.map(round) };
  if (!belt) return copy;
  return {
    ...copy,
    belt: belt.map((value) => (Number.isFinite(value) ? Number(value.toPrecision(BELT_DIGITS)) : NaN)),
  };
}

const endUsOf = (endS: number): number => Math.round(1e6 * endS);
const lengthUsOf = (ms: number): number => Math.max(1, Math.round(1e3 * ms));
const intervalOf = (endUs: number, lengthUs: number): Interval => ({ endS: endUs / 1e6, ms: lengthUs / 1e3 });

/** Each interval is its length and the gap before it, in microseconds. The gap is mostly 0, which packs well. */
export function packIntervals(seconds: readonly (readonly Interval[] | undefined)[]): (number[] | null)[] {
  let lastEndUs = 0;
  const pack = ({ endS, ms }: Interval): number[] => {
    const gapUs = endUsOf(endS) - lengthUsOf(ms) - lastEndUs;
    lastEndUs = endUsOf(endS);
    return [lengthUsOf(ms), gapUs];
  };
  return seconds.map((intervals) => intervals?.flatMap(pack) ?? null);
}

function unpackIntervals(seconds: (number[] | null)[]): (Interval[] | undefined)[] {
  let endUs = 0;
  return seconds.map((packed) =>
    packed?.flatMap((lengthUs, i) => {
      endUs += i % 2 === 0 ? lengthUs + (packed[i + 1] ?? 0) : 0;
      return i % 2 === 0 ? intervalOf(endUs, lengthUs) : [];
    }),
  );
}

/** What differs from the shipped library. Of other people's cases it keeps only what their vote takes. */
export function packLibrary(
  { cases, learned }: Library,
  driver: string | undefined,
): z.input<typeof library> {
  const shipped = readShippedCases();
  const [isShipped, isPresent] = [new Set<unknown>(shipped.cases), new Set<unknown>(cases)];
  return {
    version: 2,
    learned: learned === shipped.learned ? undefined : learned,
    hiddenIds: shipped.cases.filter((known) => !isPresent.has(known)).map(({ id }) => id),
    cases: cases
      .filter((known) => !isShipped.has(known) && known.status === 'confirmed')
      .map(({ kind, status, label, features, baseline: { rest, workMeanNN }, person }, i) => ({
        ...{ kind, status, label, features, baseline: { rest, workMeanNN } },
        ...{
          id: `(own ${i})`,
          person: isSameDriver(person, driver) ? person : '(other)',
          source: '-',
          labelledBy: '-',
        },
      })),
  };
}

const library = caseFileSchema.transform(({ cases, hiddenIds = [], learned }): Library => {
  const [shipped, hidden] = [readShippedCases(), new Set(hiddenIds)];
  const all = [...cases, ...shipped.cases.filter(({ id }) => !hidden.has(id))];
  return { cases: all.filter((known) => known.kind === 'window'), learned: learned ?? shipped.learned! };
});

/** Lets a replay tell whether today's rules give what the recording's run gave. */
export function digestOf(events: readonly MonitorEvent[]): string {
  const told = events.map((event) => [event.type, event.timeS, 'state' in event ? event.state : null]);
  return createHash('sha256').update(JSON.stringify(told)).digest('hex').slice(0, 8);
}

const flag = z.boolean().optional();
const clock = z
  .object({
    timeMs: z.number().min(0).max(1e14),
    isSet: flag,
    utcOffsetMin: z.number().min(-1440).max(1440).optional(),
  })
  .optional();
const baseline = baselineSchema.nullish();
const pulseLimits = ownPulseLimitsSchema.nullish();
const sleepFacts = {
  sleep: sleepReportSchema.nullish(),
  usualSleep: usualSleepSchema.nullish(),
  worked: z.array(periodSchema).optional(),
};
const signIn = z.object({
  ...sleepFacts,
  driver: z.string().optional(),
  library,
  baseline,
  pulseLimits,
  work: workSchema.nullish(),
});

export const checkInSchema = z.object({
  strain: z.enum(STRESS_LEVELS).optional(),
  sleepiness: z.int().min(1).max(9).optional(),
  cause: z.enum(STRAIN_CAUSES).optional(),
});

export const startSchema = z.object({
  isSimulated: flag,
  release: z.string().max(100),
  start: z.object({
    settings: settingsSchema,
    source: z.enum(['ecg', 'heart-rate', 'intervals']),
    alertIdPrefix: z.string().max(100),
    signIn,
    clock,
    saved: savedCabSchema.optional(),
    running: runningMachineSchema.optional(),
  }),
});

const column = <Item extends z.ZodType>(item: Item): z.ZodArray<Item> => z.array(item).max(BLOCK_S);
const intervals = column(z.array(z.int()).max(2000).nullable()).transform(unpackIntervals);
const sample = z
  .number()
  .nullable()
  .transform((value) => value ?? NaN);

export const blockSchema = z.object({
  /** How many seconds of the run came before. */
  index: z.int().min(0),
  intervals,
  clearIntervals: intervals,
  belts: column(z.array(sample).max(100).nullable()),
  inputs: column(
    z.object({
      second: z.object({
        /** Absent where it is the second's number. */
        timeS: z.number().min(0).optional(),
        fault: z.enum(FAULT_CAUSES).nullable(),
        problem: z.string().optional(),
        isAveraged: flag,
        context: z.object({ isSeated: flag, isWorking: flag, isIgnitionOn: flag }).optional(),
      }),
      clock,
      answers: z.array(z.enum(ANSWERS)).optional(),
      dispatchWords: z
        .array(
          z.union([
            z.object({ type: z.literal('alert-seen'), id: z.string() }),
            z.object({ type: z.literal('break-suggested') }),
          ]),
        )
        .optional(),
      settings: settingsSchema.optional(),
      signIn: signIn.optional(),
      checkIn: checkInSchema.optional(),
      loaded: z
        .object({
          ...sleepFacts,
          library: library.optional(),
          baseline,
          pulseLimits,
          workedS: z.number().min(0).optional(),
        })
        .optional(),
    }),
  ),
  digest: z.string(),
  isLast: flag,
});

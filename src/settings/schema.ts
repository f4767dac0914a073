import { z } from 'zod';
import { CASE_FEATURES, idSchema } from '../common/names.js';

export const DETECTORS = ['adaptive', 'fixed'] as const;
export const ARTEFACT_FILTERS = ['adaptive', 'fixed', 'off'] as const;

const seconds = (least: number, most: number): z.ZodNumber => z.number().min(least).max(most);

const ecg = z.strictObject({
  detector: z.enum(DETECTORS).default('adaptive'),
});

const artefacts = z.strictObject({
  filter: z.enum(ARTEFACT_FILTERS).default('adaptive'),
  /** As published. */
  windowS: seconds(10, 300).default(30),
  /** The papers give no width. This one puts the ends of their normal range on bin edges. */
  binMs: z.number().min(10).max(500).default(100),
});

const sensor = z.strictObject({
  /** A flat, clipped or absent signal is surely a fault, but a hand shifting its grip is over sooner. */
  faultAfterS: seconds(1, 600).default(4),
  /** Noise comes with every lever movement, so it gets longer to pass. */
  noiseAfterS: seconds(5, 600).default(20),
  /** Seconds of good intervals that end a fault, so that a flickering contact stays one alert. */
  recoveryS: seconds(1, 60).default(5),
});

const baseline = z.strictObject({
  /** Good signal that a provisional baseline is learned from: most of it comes before the work starts. */
  learnS: seconds(60, 3600).default(540),
  /** Good signal after which the baseline so far is used, while learning goes on. */
  usableAfterS: seconds(60, 3600).default(180),
});

const classifier = z.strictObject({
  /** Long enough for LF power, and the length of a step in the papers' stress profile. */
  windowS: seconds(60, 600).default(120),
  /** With fewer seconds of normal intervals in the window the state is unknown. A noisy minute has as many. */
  leastSignalS: seconds(20, 600).default(40),
  /** A case library to use in place of the shipped one, relative to the settings file. */
  library: z.string().min(1).optional(),
  /** Single cases are noisy, so many vote. */
  k: z.int().min(1).max(999).default(25),
  similarity: z.enum(['euclidean', 'fuzzy']).default('euclidean'),
  /** The base of a fuzzy triangle as a share of the feature's range. The paper gives none. */
  fuzzyWidthShare: z.number().gt(0).max(10).default(0.5),
  /** Across people, the change in mean interval tells more than the other features together. */
  weights: z
    .partialRecord(z.enum(CASE_FEATURES), z.number().min(0))
    .refine((weights) => Object.values(weights).some(Boolean), 'give at least one weight above zero')
    .default({ meanNN: 1 }),
});

const alerts = z.strictObject({
  /** Time in the high state before each level. A tight manoeuvre is over before the light comes on. */
  noticeAfterS: seconds(10, 86_400).default(120),
  warningAfterS: seconds(10, 86_400).default(480),
  criticalAfterS: seconds(10, 86_400).default(1200),
  /** Time below the high state that ends an episode, so that a short lull does not. */
  calmAfterS: seconds(10, 3600).default(90),
});

export const brokerUrlSchema = z.url({
  protocol: /^(mqtts?|wss?)$/,
  hostname: /./,
  error: 'use a URL such as mqtt://localhost:1883 (mqtt, mqtts, ws or wss)',
});

const uplink = z.strictObject({
  brokerUrl: brokerUrlSchema.optional(),
  password: z.string().optional(),
  /** Months of ordinary alerts, in a file still small enough to rewrite whole. */
  outboxCapacity: z.int().min(1).max(100_000).default(5000),
});

export const settingsSchema = z.strictObject({
  version: z.literal(1).default(1),
  unit: idSchema.optional(),
  ecg: ecg.prefault({}),
  artefacts: artefacts.prefault({}),
  sensor: sensor.prefault({}),
  baseline: baseline
    .refine((b) => b.usableAfterS <= b.learnS, 'usableAfterS may not exceed learnS')
    .prefault({}),
  classifier: classifier
    .refine((c) => c.leastSignalS < c.windowS, 'leastSignalS must be less than windowS')
    .prefault({}),
  alerts: alerts
    .refine(
      (a) => a.noticeAfterS < a.warningAfterS && a.warningAfterS < a.criticalAfterS,
      'noticeAfterS, warningAfterS and criticalAfterS must rise in that order',
    )
    .prefault({}),
  uplink: uplink.prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;

export const DEFAULT_SETTINGS: Settings = settingsSchema.parse({});

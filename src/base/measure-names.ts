type Captions = Readonly<Record<string, readonly [caption: string, unit: string]>>;

const numbered = (count: number, entry: (n: number) => Captions): Captions =>
  Object.assign({}, ...Array.from({ length: count }, (_, i) => entry(i + 1)));

const MOST_NAMED_LACKS = 6;

const BAND_POWERS: Captions = { vlf: ['VLF power', 'ms²'], lf: ['LF power', 'ms²'], hf: ['HF power', 'ms²'] };
const SPECTRUM: Captions = {
  ...BAND_POWERS,
  totalPower: ['Total power', 'ms²'],
  lfNorm: ['LF, normalised', '%'],
  hfNorm: ['HF, normalised', '%'],
  lfHf: ['LF/HF', ''],
  vlfPeakHz: ['VLF peak', 'Hz'],
  lfPeakHz: ['LF peak', 'Hz'],
  hfPeakHz: ['HF peak', 'Hz'],
};
const BAND_SHARES: Captions = {
  nVlf: ['nVLF', '%'],
  nLf: ['nLF', '%'],
  nHf: ['nHF', '%'],
  dLfHf: ['dLFHF', '%'],
  svi: ['SVI', ''],
};

/** All that `analyze` measures, in the order in which it is shown. */
export const SECTIONS = {
  hrv: {
    title: 'Heart rate variability',
    measures: {
      pulseBpm: ['Pulse', 'bpm'],
      meanNN: ['Mean NN', 'ms'],
      meanHr: ['Mean of beat-by-beat rates', 'bpm'],
      sdnn: ['SDNN', 'ms'],
      rmssd: ['RMSSD', 'ms'],
      sdsd: ['SDSD', 'ms'],
      nn50: ['NN50', ''],
      pnn50: ['pNN50', '%'],
      sdann: ['SDANN', 'ms'],
      sdnnIndex: ['SDNN index', 'ms'],
      triangularIndex: ['Triangular index', ''],
      tinn: ['TINN', 'ms'],
      ulf: ['ULF power', 'ms²'],
      ...SPECTRUM,
      ...BAND_SHARES,
      sd1: ['Poincaré SD1', 'ms'],
      sd2: ['Poincaré SD2', 'ms'],
      sampEn: ['Sample entropy', ''],
      dfaAlpha1: ['DFA α1', ''],
      dfaAlpha2: ['DFA α2', ''],
    },
  },
  autoregressive: { title: 'Autoregressive spectrum', measures: SPECTRUM },
  wavelet: {
    title: 'Wavelet details',
    measures: numbered(4, (level) => ({
      [`d${level}Max`]: [`D${level} maximum`, 'ms'],
      [`d${level}Min`]: [`D${level} minimum`, 'ms'],
      [`d${level}Mean`]: [`D${level} mean`, 'ms'],
      [`d${level}Sd`]: [`D${level} deviation`, 'ms'],
    })),
  },
  morphology: {
    title: 'Beat shape',
    measures: {
      meanQrsMs: ['Mean QRS length', 'ms'],
      meanMdMs: ['Mean morphologic distance', 'ms'],
      sdMdMs: ['Its deviation', 'ms'],
      sdannMs: ['Its SDANN', 'ms'],
      ...BAND_POWERS,
      ...BAND_SHARES,
    },
  },
  breathing: {
    title: 'Breathing',
    measures: {
      ratePerMin: ['Rate', 'a minute'],
      dominantHz: ['Dominant frequency', 'Hz'],
      breathCount: ['Breaths', ''],
    },
  },
  rsa: {
    title: 'Respiratory sinus arrhythmia',
    measures: {
      meanMs: ['Mean peak to valley', 'ms'],
      minMs: ['Least', 'ms'],
      maxMs: ['Most', 'ms'],
      validPercent: ['Valid breaths', '%'],
    },
  },
  temperature: {
    title: 'Finger temperature',
    measures: {
      meanC: ['Mean', '°C'],
      slopeCPerMin: ['Slope', '°C a minute'],
      ...numbered(15, (minute) => ({ [`slope${minute}Deg`]: [`Slope in minute ${minute}`, '°'] })),
      startC: ['Start, after the baseline', '°C'],
      endC: ['End', '°C'],
      ceilingC: ['Ceiling, while relaxing', '°C'],
      floorC: ['Floor, under stress', '°C'],
      rangeC: ['Ceiling less floor', '°C'],
    },
  },
  entropy: {
    title: 'Multiscale entropy',
    measures: numbered(10, (scale) => ({ [`scale${scale}`]: [`Scale ${scale}`, ''] })),
  },
} satisfies Record<string, { title: string; measures: Captions }>;

export type SectionName = keyof typeof SECTIONS;
export const SECTION_NAMES = Object.keys(SECTIONS) as SectionName[];

export function captionsOf(section: SectionName): Captions {
  return SECTIONS[section].measures as Captions;
}

/** A measure's place in the JSON of `analyze`, such as `rsa.meanMs`. Cases and weights name it so. */
export function pathsIn(section: SectionName, pattern: RegExp = /./): string[] {
  return Object.keys(captionsOf(section)).flatMap((name) => (pattern.test(name) ? `${section}.${name}` : []));
}

/** To the digits that mean something. */
export function measureText(value: number): string {
  if (Number.isInteger(value)) return String(value);
  if (Math.abs(value) < 0.0005) return '0.000';
  return value.toFixed(Math.abs(value) >= 10 ? 1 : Math.abs(value) >= 1 ? 2 : 3);
}

/** Says once for each reason what a section lacks. */
export function lacksIn(
  name: SectionName,
  reasons: Readonly<Partial<Record<string, string>>>,
  among?: readonly string[],
): string[] {
  const captionsByReason = new Map<string, string[]>();
  let last = { form: '', captions: [] as string[] };
  for (const [measure, [caption]] of Object.entries(captionsOf(name))) {
    const reason = reasons[measure];
    if (!reason || among?.includes(measure) === false) continue;
    // A numbered run, such as the slopes of minutes 6 to 15, has reasons that differ only in a number.
    const form = `${caption} ${reason}`.replace(/\d+/g, '');
    if (form !== last.form) {
      last = { form, captions: captionsByReason.get(reason) ?? [] };
      captionsByReason.set(reason, last.captions);
    }
    last.captions.push(caption);
  }
  return [...captionsByReason].map(([reason, [first, ...others]]) => {
    const named =
      others.length < MOST_NAMED_LACKS ? [first, ...others].join(', ') : `${first} and ${others.length} more`;
    return `No ${named}: ${reason}`;
  });
}

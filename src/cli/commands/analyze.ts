import { Command } from 'commander';
import { clockText } from '../../common/clock-text.js';
import { checkIntervals } from '../../hrv/artefacts/check.js';
import { HRV_MEASURES, type Hrv, type HrvMeasure, measureHrv } from '../../hrv/hrv.js';
import { coveredS, isNormal } from '../../hrv/intervals.js';
import { collectIntervals } from '../../monitor/feeds/seconds.js';
import { addRecordingOptions, artefactsOption, type Flags, openSignal, settingsFrom } from '../options.js';
import { print, printJson, printTable } from '../output.js';

const CAPTIONS: Readonly<Record<HrvMeasure, readonly [name: string, unit: string, decimals: number]>> = {
  meanNN: ['Mean NN', 'ms', 1],
  sdnn: ['SDNN', 'ms', 1],
  rmssd: ['RMSSD', 'ms', 1],
  sdsd: ['SDSD', 'ms', 1],
  nn50: ['NN50', '', 0],
  pnn50: ['pNN50', '%', 1],
  ulf: ['ULF power', 'ms²', 1],
  vlf: ['VLF power', 'ms²', 1],
  lf: ['LF power', 'ms²', 1],
  hf: ['HF power', 'ms²', 1],
  totalPower: ['Total power', 'ms²', 1],
  lfNorm: ['LF, normalised', '%', 1],
  hfNorm: ['HF, normalised', '%', 1],
  lfHf: ['LF/HF', '', 2],
  vlfPeakHz: ['VLF peak', 'Hz', 3],
  lfPeakHz: ['LF peak', 'Hz', 3],
  hfPeakHz: ['HF peak', 'Hz', 3],
};

export function analyzeCommand(): Command {
  return addRecordingOptions(new Command('analyze'))
    .description('measure heart rate variability over a recording')
    .argument('<recording>')
    .addOption(artefactsOption())
    .action(async (path: string, _: unknown, command: Command) => {
      const flags = command.optsWithGlobals<Flags>();
      const settings = settingsFrom(flags);
      const { source, durationS, intervals } = await collectIntervals(
        await openSignal(path, flags),
        settings,
      );
      const checked = checkIntervals(intervals, settings.artefacts);
      const normal = checked.filter(isNormal);
      const counts = {
        count: checked.length,
        artefactCount: checked.length - normal.length,
        normalS: coveredS(normal),
      };
      const hrv = measureHrv(checked, source);
      if (flags.json) return printJson({ source, durationS, intervals: counts, hrv });
      print(`${clockText(durationS)} of signal, ${clockText(counts.normalS)} of it in normal intervals`);
      print(`${counts.count} intervals, ${counts.artefactCount} of them artefacts\n`);
      printHrv(hrv);
    });
}

function printHrv(hrv: Hrv): void {
  printTable(
    HRV_MEASURES.map((measure) => {
      const [name, unit, decimals] = CAPTIONS[measure];
      const value = hrv[measure];
      return [name, value === null ? `- (${hrv.reasons[measure]})` : `${value.toFixed(decimals)} ${unit}`];
    }),
  );
}

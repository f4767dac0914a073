import { Command } from 'commander';
import { type Classification, StressClassifier, unknownBecause } from '../../monitor/classifier.js';
import { collectIntervals } from '../../monitor/feeds/seconds.js';
import { summariseSeries } from '../../monitor/window.js';
import { loadCases } from '../../storage/case-library.js';
import { addRecordingOptions, artefactsOption, type Flags, openSignal, settingsFrom } from '../options.js';
import { print, printJson, printTable } from '../output.js';

const MOST_NEIGHBOURS_SHOWN = 5;

export function classifyCommand(): Command {
  return addRecordingOptions(new Command('classify'))
    .description("classify a recording against the same person's baseline")
    .argument('<recording>')
    .requiredOption('--baseline <recording>', 'a minute or more of that person at rest')
    .addOption(artefactsOption())
    .action(async (path: string, _: unknown, command: Command) => {
      const flags = command.optsWithGlobals<Flags & { baseline: string }>();
      const classification = await classify(path, flags.baseline, flags);
      if (flags.json) printJson(classification);
      else printClassification(classification);
    });
}

async function classify(path: string, baselinePath: string, flags: Flags): Promise<Classification> {
  const settings = settingsFrom(flags);
  const classifier = new StressClassifier(loadCases(settings.classifier.library), settings.classifier);
  const features = summariseSeries(await collectIntervals(await openSignal(path, flags), settings), settings);
  const baseline = summariseSeries(
    await collectIntervals(await openSignal(baselinePath, flags), settings),
    settings,
  );
  if (features && baseline) return classifier.classify(features, baseline);
  const { leastSignalS, windowS } = settings.classifier;
  return unknownBecause(
    `${features ? baselinePath : path} is too short or too noisy: it needs ${leastSignalS} s of normal heartbeats within ${windowS} s`,
  );
}

function printClassification({ state, confidence, neighbours, reason }: Classification): void {
  if (confidence === null) {
    printTable([[`State: ${state} (${reason})`]]);
    return;
  }
  print(
    `State: ${state}, with ${Math.round(100 * confidence)}% of the vote of the ${neighbours.length} nearest cases\n`,
  );
  printTable([
    ['Nearest cases', 'Label', 'Similarity'],
    ...neighbours
      .slice(0, MOST_NEIGHBOURS_SHOWN)
      .map(({ id, label, similarity }) => [id, label, similarity.toFixed(3)]),
  ]);
}

import { Command, Option } from 'commander';
import { InputError } from '../../common/input-error.js';
import {
  type NearCase,
  StressClassifier,
  unknownBecause,
  type Verdict,
} from '../../monitor/classifier/classifier.js';
import { SCOPES } from '../../settings/schema.js';
import {
  addRecordingOptions,
  addRetrievalOptions,
  artefactsOption,
  baselineOption,
  caseStoreFrom,
  driverOption,
  settingsFrom,
} from '../options.js';
import { print, printJson, printTable } from '../output.js';
import { readSituation, type SituationFlags } from '../situation.js';

const MOST_SHOWN = { neighbours: 5, features: 3 };

export function classifyCommand(): Command {
  const command = new Command('classify')
    .description("classify a recording against the same person's baseline")
    .argument('<recording>')
    .addOption(baselineOption())
    .addOption(driverOption("use this driver's own cases and stored baseline"))
    .addOption(
      new Option('--scope <scope>', "search all cases, the driver's own, or one label's").choices(SCOPES),
    );
  return addRetrievalOptions(addRecordingOptions(command))
    .addOption(artefactsOption())
    .action((path: string) => classify(path, command.optsWithGlobals()));
}

async function classify(path: string, flags: SituationFlags): Promise<void> {
  const settings = settingsFrom(flags);
  if (settings.classifier.scope === 'driver' && !flags.driver)
    throw new InputError('--scope driver', 'needs --driver');
  const classifier = new StressClassifier(
    await caseStoreFrom(flags).read(),
    settings.classifier,
    flags.driver,
  );
  const situation = await readSituation(path, flags, settings);
  const result =
    'unusable' in situation
      ? { ...unknownBecause(`${situation.unusable} is ${situation.reason}`), neighbours: [] }
      : classifier.classify(situation);
  if (flags.json) printJson(result);
  else printResult(result, result.neighbours);
}

function printResult({ state, confidence, reason }: Verdict, neighbours: readonly NearCase[]): void {
  if (confidence === null) {
    printTable([[`State: ${state} (${reason})`]]);
    return;
  }
  print(
    `State: ${state}, with ${Math.round(100 * confidence)}% of the vote of the ${neighbours.length} nearest cases\n`,
  );
  printTable([
    ['Nearest cases', 'Label', 'Similarity', 'Most of it from'],
    ...neighbours.slice(0, MOST_SHOWN.neighbours).map(({ id, label, similarity, features }) => [
      id,
      label,
      similarity.toFixed(3),
      features
        .slice(0, MOST_SHOWN.features)
        .map((match) => `${match.name} ${(match.weight * match.similarity).toFixed(2)}`)
        .join(', '),
    ]),
  ]);
}

import { Command, Option } from 'commander';
import { asVerdict, groupLibrary } from '../../analysis/classify-by-groups.js';
import { comparedMeasures } from '../../analysis/group-cases.js';
import { groupClassifier } from '../../analysis/group-classifier.js';
import type { RecordingMeasurement } from '../../analysis/measurement.js';
import { FEATURE_GROUPS, type FeatureGroup } from '../../base/feature-groups.js';
import { InputError } from '../../base/input-error.js';
import { SCOPES } from '../../base/settings/schema.js';
import {
  type ExplainedVerdict,
  StressClassifier,
  unknownBecause,
} from '../../stress/monitor/classifier/classifier.js';
import { addGroupOptions, type GroupFlags } from '../groups.js';
import { type MeasurementFlags, readMeasurement } from '../measurement.js';
import {
  addRecordingOptions,
  addRetrievalOptions,
  artefactsOption,
  baselineOption,
  caseStoreFrom,
  driverOption,
  settingsFrom,
} from '../options.js';
import { print, printJson, printTable, warn } from '../output.js';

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
  return addGroupOptions(addRetrievalOptions(addRecordingOptions(command)))
    .addOption(artefactsOption())
    .action((path: string) => classify(path, command.optsWithGlobals()));
}

async function classify(path: string, flags: MeasurementFlags & GroupFlags): Promise<void> {
  const settings = settingsFrom(flags);
  if (settings.classifier.scope === 'driver' && !flags.driver)
    throw new InputError('--scope driver', 'needs --driver');
  const { groups, method } = flags;
  if (groups && flags.baseline === undefined && settings.classifier.relative)
    throw new InputError(
      '--groups',
      'needs --baseline RECORDING, since a stored baseline holds no feature groups',
    );
  const library = await caseStoreFrom(flags).read();
  const measurement = await readMeasurement(path, flags, settings, groups !== undefined);
  const byGroups = (known: RecordingMeasurement, chosen: readonly FeatureGroup[]): ExplainedVerdict => {
    const query = comparedMeasures(known, settings.classifier.relative);
    const lacking = chosen.filter(
      (group) => !Object.keys(FEATURE_GROUPS[group]).some((path) => path in query),
    );
    if (lacking.length > 0)
      warn(
        `left out, for want of values in the recording or its baseline: ${lacking.join(', ')}; \`cabpulse analyze\` says why`,
      );
    return asVerdict(
      groupClassifier(
        groupLibrary(library.cases, settings),
        { groups: chosen, method },
        settings.classifier,
      )(query),
    );
  };
  let result: ExplainedVerdict;
  if ('unusable' in measurement)
    result = {
      ...unknownBecause(measurement.cause, `${measurement.unusable} is ${measurement.reason}`),
      neighbours: [],
    };
  else if (groups) result = byGroups(measurement, groups);
  else result = new StressClassifier(library, settings.classifier, flags.driver).classify(measurement);
  if (flags.json) printJson(result);
  else printResult(result);
}

function printResult({ state, confidence, reason, neighbours }: ExplainedVerdict): void {
  if (confidence === null) {
    printTable([[`State: ${state} (${reason ?? 'the nearest class mean'})`]]);
    return;
  }
  print(
    `State: ${state}, with ${Math.round(100 * confidence)}% of the vote of the ${neighbours.length === 1 ? 'nearest case' : `${neighbours.length} nearest cases`}\n`,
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

import { type Command, InvalidArgumentError, Option } from 'commander';
import { COMBINATIONS, type GroupChoice, METHODS } from '../analysis/group-classifier.js';
import { type FeatureGroup, GROUP_NAMES } from '../base/feature-groups.js';
import type { Flags } from './options.js';

export interface GroupFlags extends Flags {
  readonly groups?: readonly FeatureGroup[];
  readonly method: GroupChoice['method'];
}

const CHOICES = [...GROUP_NAMES, ...Object.keys(COMBINATIONS)].join(', ');

export function parseGroups(list: string): FeatureGroup[] {
  const groups = list.split(',').flatMap((typed) => {
    const name = typed.trim().toLowerCase();
    const known = Object.hasOwn(COMBINATIONS, name)
      ? COMBINATIONS[name]
      : GROUP_NAMES.find((group) => group === name);
    if (!known) throw new InvalidArgumentError(`Use some of ${CHOICES}, parted by commas.`);
    return known;
  });
  return [...new Set(groups)];
}

export function addGroupOptions(command: Command): Command {
  return command
    .option('--groups <list>', `classify by feature groups: ${CHOICES}`, parseGroups)
    .addOption(new Option('--method <name>', 'for --groups').choices(METHODS).default(METHODS[0]));
}

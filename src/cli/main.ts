#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { InputError } from '../common/input-error.js';
import { packageFile } from '../common/package-file.js';
import { analyzeCommand } from './commands/analyze.js';
import { beatsCommand } from './commands/beats.js';
import { calibrateCommand } from './commands/calibrate.js';
import { casesCommand } from './commands/cases.js';
import { classifyCommand } from './commands/classify.js';
import { demoCommand } from './commands/demo.js';
import { driversCommand } from './commands/drivers.js';
import { evaluateCommand } from './commands/evaluate.js';
import { monitorCommand } from './commands/monitor.js';
import { addSharedOptions } from './options.js';
import { warn } from './output.js';

const { version, description } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
const program = addSharedOptions(new Command('cabpulse').description(description).version(version));
const commands = [
  demoCommand,
  monitorCommand,
  calibrateCommand,
  beatsCommand,
  analyzeCommand,
  classifyCommand,
  casesCommand,
  driversCommand,
  evaluateCommand,
];
for (const create of commands) {
  const command = create();
  for (const part of [command, ...command.commands]) part.configureHelp({ showGlobalOptions: true });
  program.addCommand(command);
}

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  warn(error.message);
  process.exitCode = 1;
}

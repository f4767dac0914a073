#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { InputError } from '../common/input-error.js';
import { packageFile } from '../common/package-file.js';
import { analyzeCommand } from './commands/analyze.js';
import { beatsCommand } from './commands/beats.js';
import { classifyCommand } from './commands/classify.js';
import { demoCommand } from './commands/demo.js';
import { monitorCommand } from './commands/monitor.js';
import { addSharedOptions } from './options.js';
import { warn } from './output.js';

const { version, description } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
const program = addSharedOptions(new Command('cabpulse').description(description).version(version));
for (const command of [
  demoCommand(),
  monitorCommand(),
  beatsCommand(),
  analyzeCommand(),
  classifyCommand(),
]) {
  program.addCommand(command.configureHelp({ showGlobalOptions: true }));
}

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  warn(error.message);
  process.exitCode = 1;
}

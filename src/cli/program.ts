import { Command } from 'commander';
import { InputError } from '../base/input-error.js';
import { packageManifest } from '../base/package-file.js';
import { analyzeCommand } from './commands/analyze.js';
import { beatsCommand } from './commands/beats.js';
import { calibrateCommand } from './commands/calibrate.js';
import { casesCommand } from './commands/cases.js';
import { checkInstallCommand } from './commands/check-install.js';
import { classifyCommand } from './commands/classify.js';
import { consoleCommand } from './commands/console.js';
import { demoCommand } from './commands/demo.js';
import { doctorCommand } from './commands/doctor.js';
import { driversCommand } from './commands/drivers.js';
import { evaluateCommand } from './commands/evaluate.js';
import { fleetCommand } from './commands/fleet/fleet.js';
import { joinCommand } from './commands/join.js';
import { monitorCommand } from './commands/monitor.js';
import { outputsOffCommand } from './commands/outputs-off.js';
import { recordCommand } from './commands/record.js';
import { rsaCommand } from './commands/rsa.js';
import { sampleCommand } from './commands/sample.js';
import { strapCommand } from './commands/strap.js';
import { addSharedOptions } from './options.js';
import { warn } from './output.js';

const { version, description } = packageManifest();
const program = addSharedOptions(new Command('cabpulse').description(description).version(version));
const commands = [
  demoCommand,
  monitorCommand,
  fleetCommand,
  joinCommand,
  doctorCommand,
  strapCommand,
  recordCommand,
  calibrateCommand,
  sampleCommand,
  consoleCommand,
  beatsCommand,
  analyzeCommand,
  classifyCommand,
  rsaCommand,
  casesCommand,
  driversCommand,
  evaluateCommand,
  outputsOffCommand,
  checkInstallCommand,
];
for (const create of commands) program.addCommand(withGlobalOptionsInHelp(create()));

function withGlobalOptionsInHelp(command: Command): Command {
  for (const part of command.commands) withGlobalOptionsInHelp(part);
  return command.configureHelp({ showGlobalOptions: true });
}

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  warn(error.message);
  process.exitCode = 1;
}

#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { InputError } from '../common/errors.js';
import { programVersion } from '../common/package-path.js';
import { addAgentCommand } from './commands/agent.js';
import { addDemoCommand } from './commands/demo.js';
import { addDoctorCommand } from './commands/doctor.js';
import { addExportCommand } from './commands/export.js';
import { addInitCommand } from './commands/init.js';
import { addListCommand } from './commands/list.js';
import { addPlanCommand } from './commands/plan.js';
import { addPredictCommand } from './commands/predict.js';
import { addPubsubCommand } from './commands/pubsub.js';
import { addReplayCommand } from './commands/replay.js';
import { addReproduceCommand } from './commands/reproduce.js';
import { addServerCommand } from './commands/server.js';
import { addTokenCommand } from './commands/token.js';
import { addTraceCommand } from './commands/trace.js';
import { addTrainCommand } from './commands/train.js';
import { addWorkerCommand } from './commands/worker.js';
import { printable } from './output/table.js';

const BAD_INPUT = 2;

const complain = (message: string) => console.error(`roamcache: ${printable(message.trim())}`);

const program = new Command('roamcache')
  .description('A mobility-aware edge cache for campus Wi-Fi')
  .version(programVersion())
  .exitOverride()
  .configureOutput({ outputError: (message) => complain(message.replace(/^error: /, '')) });

// Each command loads what it needs only when it runs, which keeps --help quick.
addDemoCommand(program);
addReplayCommand(program);
addPredictCommand(program);
addPlanCommand(program);
addPubsubCommand(program);
addReproduceCommand(program);
addWorkerCommand(program);
addTraceCommand(program);
addListCommand(program);
addInitCommand(program);
addServerCommand(program);
addAgentCommand(program);
addDoctorCommand(program);
addTokenCommand(program);
addTrainCommand(program);
addExportCommand(program);

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof InputError) complain(error.message);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : BAD_INPUT;
}

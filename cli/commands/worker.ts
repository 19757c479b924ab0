import { availableParallelism } from 'node:os';
import { type Command, Option } from 'commander';
import { badOption } from '../../common/errors.js';
import { parseInRange, parseSeconds } from '../../common/quantities.js';
import { MAX_JOBS } from '../../replay/sweep/limits.js';
import { printable } from '../output/table.js';
import { untilStopped } from '../signals.js';

async function run(flags: { redis: string; jobs?: string; lease: string }): Promise<void> {
  const jobs = parseInRange('--jobs', flags.jobs ?? Math.min(availableParallelism(), MAX_JOBS), 1, MAX_JOBS, true);
  const leaseSeconds = parseSeconds(flags.lease, '--lease');
  if (leaseSeconds < 1 || leaseSeconds > 3600) throw badOption(`--lease must be from 1s to 1h, not "${flags.lease}"`);
  const onNotice = (message: string) => console.error(`roamcache: ${printable(message)}`);
  const { startWorker } = await import('../../replay/sweep/worker.js');
  const worker = await startWorker({ redis: flags.redis, jobs, leaseSeconds, onNotice });
  const stopped = untilStopped();
  onNotice(`worker ${worker.name} is ready for runs, ${jobs} at a time`);
  await stopped;
  onNotice('finishing the runs under way; a second signal leaves them to other workers');
  await worker.close();
}

export function addWorkerCommand(program: Command): void {
  program
    .command('worker')
    .description('play runs for "roamcache replay --redis"')
    .addOption(
      new Option('--redis <url>', 'the Redis server that holds the queue')
        .env('ROAMCACHE_WORKER_REDIS')
        .makeOptionMandatory(),
    )
    .option('--jobs <count>', 'runs at a time (default: one for each core)')
    .option('--lease <time>', 'how long after this worker goes silent its runs pass to another', '30s')
    .action(run);
}

import type { Command } from 'commander';
import { DEFAULT_GAP_SECONDS } from '../../traces/presence.js';
import { type MobilityFlags, readTraceFor, withMobilityOptions } from '../options.js';
import { traceLine } from '../output/trace-text.js';
import { type DataFlags, serverConfigOf, withDataOptions } from '../server-settings.js';

async function run(files: string[], flags: DataFlags & MobilityFlags): Promise<void> {
  const [{ train }, { summariseTrace }, { coreOptionsIn, siteFilesIn }] = await Promise.all([
    import('../../server/offline.js'),
    import('../../traces/summary.js'),
    import('../config/server-options.js'),
  ]);
  const { data, aps, edges, edgePattern, gap } = flags;
  const config = await serverConfigOf({ config: flags.config, data, aps, edges, edgePattern, gap });
  const options = await coreOptionsIn(config);
  const { recorded } = await readTraceFor(files, {
    ...flags,
    ...siteFilesIn(config),
    gap: options.gap?.toString(),
    // The model must know access points by the names that the live sources will give them.
    aliases: config.values.server?.sources?.aliases,
  });
  train(recorded, options);
  console.log(
    `Trained the model in ${options.data} on ${traceLine(summariseTrace(recorded, options.gap ?? DEFAULT_GAP_SECONDS))}`,
  );
}

export function addTrainCommand(program: Command): void {
  const command = program
    .command('train')
    .description("teach a stopped server's model from old logs")
    .argument('<file...>', 'files or folders');
  withMobilityOptions(withDataOptions(command)).action(run);
}

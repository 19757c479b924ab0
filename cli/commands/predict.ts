import { type Command, Option } from 'commander';
import { csv } from '../../common/csv.js';
import { DEFAULT_GAP_SECONDS } from '../../traces/presence.js';
import { gapOf, type MobilityFlags, readTraceFor, withMobilityOptions } from '../options.js';
import { printJson, table } from '../output/table.js';
import { traceLine } from '../output/trace-text.js';

interface PredictFlags extends MobilityFlags {
  predictor?: string;
  json?: boolean;
  csv?: boolean;
}

async function predict(files: string[], flags: PredictFlags): Promise<void> {
  const [{ predictors }, { scorePredictor }, { summariseTrace }] = await Promise.all([
    import('../../predictors/predictors.js'),
    import('../../predictors/score.js'),
    import('../../traces/summary.js'),
  ]);
  const gap = gapOf(flags) ?? DEFAULT_GAP_SECONDS;
  const named = flags.predictor?.split(',').map((name) => predictors.choose(name).label);
  const { recorded, grouped } = await readTraceFor(files, flags);
  const usable = predictors.describe().filter(({ name }) => name !== 'heading' || grouped.positions);
  const results = (named ?? usable.map(({ name }) => name)).map((name) => scorePredictor(grouped, name, gap));
  const summary = { ...summariseTrace(grouped, gap), accessPoints: recorded.accessPoints.length };

  if (flags.json) return printJson({ handovers: summary.handovers, synthetic: summary.synthetic, results });
  if (flags.csv) return console.log(csv(results.map((result) => ({ ...result, synthetic: summary.synthetic }))));
  console.log(`${traceLine(summary)}\n`);
  console.log(
    table(
      [
        { title: 'predictor', cell: (score) => score.predictor, left: true },
        { title: 'top-1', cell: (score) => score.top1.toFixed(3) },
        { title: 'top-2', cell: (score) => score.top2.toFixed(3) },
        { title: 'top-3', cell: (score) => score.top3.toFixed(3) },
        { title: 'calibration error', cell: (score) => score.calibrationError.toFixed(3) },
      ],
      results,
    ),
  );
}

export function addPredictCommand(program: Command): void {
  const command = program
    .command('predict')
    .description('score predictors of the next edge on a mobility trace')
    .argument('<file...>', 'files, folders or a generator name')
    .option('--predictor <list>', 'predictors to score (default: all that the trace allows)');
  withMobilityOptions(command)
    .option('--json', 'print one JSON document')
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .action(predict);
}

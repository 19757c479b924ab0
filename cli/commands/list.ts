import type { Command } from 'commander';
import type { Description } from '../../common/registry.js';
import { printJson } from '../output/table.js';

type Entry = Pick<Description, 'name' | 'summary'> & Partial<Description>;

function linesOf({ name, summary, credit, parameters = [] }: Entry): string[] {
  return [
    `  ${name.padEnd(18)} ${summary}${credit ? ` (${credit})` : ''}`,
    ...parameters.map(
      (parameter) => `${`      :${parameter.name}=${parameter.default}`.padEnd(34)} ${parameter.summary}`,
    ),
  ];
}

async function list({ json }: { json?: boolean }): Promise<void> {
  const catalogue: Record<string, readonly Entry[]> = {
    strategies: (await import('../../placement/strategies.js')).strategies.describe(),
    admissions: (await import('../../placement/admissions.js')).admissions.describe(),
    routings: (await import('../../placement/routings.js')).routings.describe(),
    managements: (await import('../../placement/managers.js')).managers.describe(),
    evictions: (await import('../../caching/evictions.js')).evictions.describe(),
    predictors: (await import('../../predictors/predictors.js')).predictors.describe(),
    workloads: (await import('../../replay/workloads/workloads.js')).workloads.describe(),
    topologies: (await import('../../replay/topology/topologies.js')).topologies.describe(),
    generators: (await import('../../traces/generators/generators.js')).mobilityGenerators.describe(),
    friendships: (await import('../../traces/generators/friends.js')).friendGenerators.describe(),
    pubsub: (await import('../../placement/replication/opportunistic-policies.js')).pubsubPolicies.describe(),
    studies: (await import('../../reproduce/studies.js')).studies.map(({ run, ...study }) => study),
    formats: (await import('../../traces/formats.js')).formats,
  };
  if (json) return printJson(catalogue);
  const sections = Object.entries(catalogue).map(([title, entries]) => [title, ...entries.flatMap(linesOf)].join('\n'));
  console.log(sections.join('\n\n'));
}

export function addListCommand(program: Command): void {
  program
    .command('list')
    .description('list strategies, eviction policies, predictors and formats, with their parameters')
    .option('--json', 'print one JSON document')
    .action(list);
}

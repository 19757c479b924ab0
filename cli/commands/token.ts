import type { Command } from 'commander';
import { badOption } from '../../common/errors.js';
import { parseInRange } from '../../common/quantities.js';
import { describeIssue } from '../../common/schema-issue.js';
import { printJson, table } from '../output/table.js';
import { type DataFlags, dataFolderOf, withDataOptions } from '../server-settings.js';

const now = () => Date.now() / 1000;
const dayOf = (time: number | null) => (time === null ? '' : new Date(1000 * time).toISOString().slice(0, 10));

async function create(
  role: string,
  { edge, name, ...flags }: DataFlags & { edge?: string; name?: string },
): Promise<void> {
  const [{ withTokens }, { tokenRequestSchema }] = await Promise.all([
    import('../../server/offline.js'),
    import('../../server/store/tokens.js'),
  ]);
  const request = tokenRequestSchema.safeParse({ role, edge, name });
  if (!request.success) throw badOption(describeIssue(request.error));
  console.log(withTokens(await dataFolderOf(flags), 'create', (tokens) => tokens.create(request.data, now())).token);
}

async function list(flags: DataFlags & { json?: boolean }): Promise<void> {
  const { withTokens } = await import('../../server/offline.js');
  const records = withTokens(await dataFolderOf(flags), 'list', (tokens) => tokens.list());
  if (flags.json) return printJson(records);
  const text = (title: string, cell: (record: (typeof records)[number]) => string) => ({ title, cell, left: true });
  const columns = [
    text('id', ({ id }) => String(id)),
    text('name', ({ name }) => name),
    text('role', ({ role }) => role),
    text('edge', ({ edge }) => edge ?? ''),
    text('created', ({ created }) => dayOf(created)),
    text('revoked', ({ revoked }) => dayOf(revoked)),
  ];
  console.log(table(columns, records));
}

async function revoke(id: string, flags: DataFlags): Promise<void> {
  const { withTokens } = await import('../../server/offline.js');
  const number = parseInRange('the id', id, 1, 1e9, true);
  if (!withTokens(await dataFolderOf(flags), 'revoke', (tokens) => tokens.revoke(number, now()))) {
    throw badOption(`there is no token ${number}; "roamcache token list" shows them`);
  }
}

export function addTokenCommand(program: Command): void {
  const token = program.command('token').description("make, list and revoke the server's tokens, also while it runs");
  withDataOptions(token.command('create'))
    .description('print a new token, which is not kept and cannot be shown again')
    .argument('<role>', 'admin, viewer, source or agent')
    .option('--edge <name>', 'the one edge that an agent token speaks for')
    .option('--name <text>', 'what to call it in the list')
    .action(create);
  withDataOptions(token.command('list'))
    .description('list the tokens')
    .option('--json', 'print one JSON document')
    .action(list);
  withDataOptions(token.command('revoke'))
    .description('revoke a token')
    .argument('<id>', 'from the list')
    .action(revoke);
}

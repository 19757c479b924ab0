import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { planPilot } from '../../cli/config/pilot-plan.js';
import { configTexts } from '../../cli/config/pilot-text.js';
import { describeWith, projectRoot } from '../support/needs.js';
import { scratchFile } from '../support/scratch.js';

const UNITS = ['roamcache-server.service', 'roamcache-agent.service', 'roamcache-agent@.service'];
const pathOf = (unit) => join(projectRoot, 'deploy/systemd', unit);

function analyze(...args) {
  const { status, stdout, stderr } = spawnSync('systemd-analyze', args, { encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

describeWith({ programs: ['systemd-analyze'] }, 'the systemd units', () => {
  // A misspelt setting is only a warning to systemd, so silence is what counts.
  test.each(UNITS)('%s is verified without a word', (unit) => {
    expect(analyze('verify', pathOf(unit))).toEqual({ status: 0, output: '' });
  });

  test('a misspelt setting would be noticed', () => {
    const text = readFileSync(pathOf(UNITS[0]), 'utf8').replace('ProtectHome', 'ProtectHouse');
    expect(analyze('verify', scratchFile(UNITS[0], text)).output).toContain('ProtectHouse');
  });

  test.each(UNITS)("%s has an exposure of at most 2.5 on systemd's scale of 10", (unit) => {
    expect(analyze('security', '--offline=true', '--threshold=25', pathOf(unit))).toMatchObject({ status: 0 });
  });
});

test('the units read the files that init writes', () => {
  const written = configTexts(planPilot({ origin: ['http://127.0.0.1:9000'], edge: ['hall', 'lab'] }));
  const read = UNITS.map((unit) => /--config \/etc\/roamcache\/(\S+)/.exec(readFileSync(pathOf(unit), 'utf8'))[1]);
  expect([...written.keys()]).toEqual(expect.arrayContaining(read.map((file) => file.replace('%i', 'hall'))));
});

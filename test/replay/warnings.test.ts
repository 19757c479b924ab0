import { expect, test } from 'vitest';
import { replay } from '../../replay/replay.js';
import { sweep } from '../../replay/sweep/sweep.js';
import { reportOn } from '../report/support.js';
import { runCli } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';
import { lines } from '../traces/support.js';

const wifiLog = (name, ...more) =>
  scratchFile(name, lines('time,client,ap,event', '2026-03-04 09:00,a,P,assoc', '2026-03-04 09:01,a,Q,roam', ...more));
const ODD_EVENT = '2026-03-04 09:02,a,P,17';

test.each([
  ['2026-03-04T09:00:30+01:00', undefined, 1],
  ['1772611230', undefined, 1],
  ['2026-03-04T09:00:30+01:00', 'Europe/Stockholm', 0],
  ['2026-03-04 09:00:30', undefined, 0],
  ['2020-03-04T09:00:30Z', undefined, 0],
])('local Wi-Fi times, a request at %s and the zone %s give %d warnings', async (time, timezone, count) => {
  const requests = scratchFile('web.csv', lines('time,client,url', `${time},a,/x`));
  const { warnings } = await replay({ mobility: wifiLog('wifi.csv'), requests, timezone, strategy: 'edge' });
  expect(warnings).toEqual(Array(count).fill(expect.stringMatching(/mobility trace's times have no zone.*--timezone/)));
});

test("a reader's warning is a warning beside CSV and in the report, whose period names its zone", async () => {
  const mobility = wifiLog('wifi.csv', ODD_EVENT);
  const { stderr } = await runCli(['replay', '--mobility', mobility, '--strategy', 'edge', '--csv']);
  expect(stderr).toContain('the event "17" is not known');
  const { report, html } = await reportOn({ mobility, strategy: 'edge' }, { extraRuns: false });
  expect(report.notes).toEqual([]);
  expect(html).toMatch(/<dt>Warnings<\/dt><dd><div>[^<]*is not known/);
  expect(html).toContain('to 2026-03-04 09:02 UTC');
});

test('a sweep tells of the skipped rows and warnings of every setting, once', async () => {
  const mobility = [
    [wifiLog('first.csv', 'soon,a,P,assoc')],
    [wifiLog('second.csv', ODD_EVENT, '2026-03-04 09:03,,P,assoc')],
  ];
  const { report, html } = await reportOn({ mobility, strategy: 'edge', repeat: 2 }, { extraRuns: false });
  expect(report.otherSkippedRows).toEqual([{ reason: 'no client', count: 1, examples: [`${mobility[1][0]}:5`] }]);
  expect(report.warnings).toEqual([expect.stringContaining('second.csv: the event "17"')]);
  expect(html).toContain('1 row: no client (second.csv:5)');
});

test.each([
  [{ timezone: ['UTC', 'Europe/Stokholm'] }, '--timezone must be'],
  [{ format: ['association-csv', 'sqid'] }, 'unknown format'],
  [{ columns: ['time=1', 'tme=1'] }, 'no role of a column'],
  [{ edgePattern: ['.', '('] }, /pattern/i],
])('a sweep over %j is refused as a whole', async (values, cause) => {
  await expect(sweep({ mobility: wifiLog('wifi.csv'), strategy: 'edge', ...values })).rejects.toThrow(cause);
});

test("a scenario's words may be in any letter case", async () => {
  expect((await replay({ workload: 'zipf:requests=10', mode: 'Instant' })).mode).toBe('instant');
  await expect(replay({ mode: 'soon' })).rejects.toThrow('must be timed or instant');
});

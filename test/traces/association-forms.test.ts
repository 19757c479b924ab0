import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseDuration } from '../../traces/input/durations.js';
import { parseNumber } from '../../traces/input/numbers.js';
import { readMobility } from '../../traces/read-mobility.js';
import { timeOrder } from '../../traces/time-order.js';
import { handoversOf } from '../../traces/trace-cursor.js';
import { scratchFile } from '../support/scratch.js';
import { folderOf, holds, lines, refusalOf, rowsOf } from './support.js';

const read = (content, options?) => readMobility([scratchFile('log', content)], options);
const NINE = Date.UTC(2026, 2, 14, 9) / 1000;
/** As `seconds after nine, client, access point`. */
const walkOf = (trace) =>
  rowsOf(trace).map(([time, client, place]) => `${trace.wallClock ? time - NINE : time} ${client} ${place ?? 'OFF'}`);

describe('intervals', () => {
  test.each([
    ['start and end', 'Association Time,Disassociation Time', '2026-03-14 09:00:00,2026-03-14 09:01:30'],
    ['dates that hold times', 'Start Date,End Date', '2026-03-14 09:00:00,2026-03-14 09:01:30'],
    ['one date', 'Date,Start Time,End Time', '2026-03-14,09:00:00,09:01:30'],
    ['a time of writing', 'timestamp,start,end', `${NINE + 90},${NINE},${NINE + 90}`],
    ['seconds', 'start,duration', `${NINE},90`],
    ['minutes', 'start,duration (min)', `${NINE},1.5`],
    ['words', 'start,Session Duration,Status', `${NINE},1 min 30 sec,Disassociated`],
  ])('by %s', async (_, header, row) => {
    const trace = await read(lines(`MAC Address,AP Name,${header}`, `a,P,${row}`));
    expect(walkOf(trace)).toEqual(['0 a P', '90 a OFF']);
    expect(trace).toMatchObject({ events: 1, warnings: [], detected: { rows: 'intervals' } });
  });

  test('one that runs over midnight ends the next day', async () => {
    const { times } = await read(lines('date,start,end,client,ap', '2026-03-14,23:59,00:01,a,P'));
    expect(times[1] - times[0]).toBe(120);
  });

  test('an end shows the order of day and month for the start too', async () => {
    const { times } = await read(lines('start,end,client,ap', '12/03/2026 23:59,13/03/2026 00:01,a,P'));
    expect(times[0]).toBe(Date.UTC(2026, 2, 12, 23, 59) / 1000);
  });

  test('the late end of a session does not cut the next, in any order of rows', () => {
    const rows = ['0,400,a,P', '100,200,a,Q', '200,300,a,Q', '250,260,a,Q', '500,,a,P'];
    return holds(
      fc.asyncProperty(fc.shuffledSubarray(rows, { minLength: 5 }), async (shuffled) => {
        const walk = walkOf(await read(lines('start,end,client,ap', ...shuffled)));
        expect(walk).toEqual(['0 a P', '100 a Q', '200 a Q', '250 a Q', '300 a OFF', '500 a P']);
      }),
      15,
    );
  });

  test('a stay of any length ends in a handover, whatever the gap', () =>
    holds(
      fc.asyncProperty(fc.integer({ min: 1, max: 20_000 }), fc.integer({ min: 60, max: 4000 }), async (stay, gap) => {
        const trace = await read(lines('start,end,client,ap', `0,${stay},a,P`, `${stay + 5},${stay + 9},a,Q`), { gap });
        expect(handoversOf(trace, gap).map(({ time }) => time)).toEqual([stay + 5]);
      }),
      25,
    ));

  test('a bad end is pointed out, and mostly bad ones are refused', async () => {
    const header = 'start,end,client,ap';
    const { warnings } = await read(lines(header, '0,5,a,P', '10,7,a,Q', '20,25,a,P'));
    expect(warnings).toEqual([expect.stringMatching(/log:3: the end is before the start; 1 of 3/)]);
    expect((await refusalOf(read(lines(header, '0,soon,a,P')))).message).toMatch(/log:2: "soon" is no time/);
  });

  test('an end under an unusual name is pointed out', async () => {
    const log = lines('time,time left,client,ap', '0,5,a,P');
    expect((await read(log)).warnings).toEqual([expect.stringMatching(/"time left" is not read.*--columns end=/)]);
    expect(walkOf(await read(log, { columns: 'end=time left' }))).toEqual(['0 a P', '5 a OFF']);
  });

  test('any duration is read in each spelling', () => {
    holds(
      fc.property(fc.nat(3), fc.nat(23), fc.nat(59), fc.nat(59), (d, h, m, s) => {
        const clock = `${h}:${String(m).padStart(2, '0')}:${String(s).padStart(2, '0')}`;
        const texts = [
          `${d} days, ${clock}`,
          `${d}.${clock}`,
          `${d}d ${h} hrs ${m}min ${s} sec`,
          `P${d}DT${h}H${m}M${s}S`,
        ];
        for (const text of texts) expect(parseDuration(text, '', parseNumber)).toBe(((d * 24 + h) * 60 + m) * 60 + s);
      }),
    );
    expect(['5:30', '3 months', ''].map((text) => parseDuration(text, '', parseNumber))).toEqual(
      Array(3).fill(Number.NaN),
    );
  });
});

describe('events', () => {
  test('disconnections count, unless from an access point already left; failures do not', async () => {
    const rows = [
      '0,P,Start',
      '5,Q,auth failed',
      '10,Q,roam',
      '20,P,Disassociation',
      '30,Q,deauth',
      '40,P,assoc',
      '50,,Stop',
    ];
    const trace = await read(lines('time,ap,event,client,duration', ...rows.map((row) => `${row},a,7`)));
    expect(walkOf(trace)).toEqual(['0 a P', '10 a Q', '30 a OFF', '40 a P', '50 a OFF']);
    expect(trace.skipped).toMatchObject([{ reason: 'the attempt to connect failed', count: 1 }]);
  });

  test('an unknown event is warned of', async () => {
    const { warnings } = await read(lines('time,client,ap,event', '0,a,P,17'));
    expect(warnings).toEqual([expect.stringContaining('the event "17" is not known')]);
  });

  test('aliases join the BSSIDs of one access point', async () => {
    const log = lines('time,client,bssid', '0,a,00:00:5e:00:53:a0', '9,a,00-00-5E-00-53-A1');
    expect(walkOf(await read(log, { aliases: { '00:00:5e:00:53:a*': 'hall' } }))).toEqual(['0 a hall', '9 a hall']);
  });

  test('a row dated far from the rest is pointed out', async () => {
    const rows = [0, 1, 2, 3, 4].map((step) => `2026-03-14 09:0${step}:00,a,P`);
    const { warnings } = await read(lines('time,client,ap', ...rows, '1970-01-01 00:00:07,a,P'));
    expect(warnings).toEqual(['1 row is dated far from all others (1970-01-01 00:00:07)']);
  });

  test('an empty file among others is passed over with a warning', async () => {
    const trace = await readMobility([folderOf({ log: '', 'log.1': lines('time,client,ap', '0,a,P') })]);
    expect(trace).toMatchObject({ events: 1, warnings: [expect.stringMatching(/log: the file is empty/)] });
  });

  test('many rows sort as few do', () =>
    holds(
      fc.property(fc.array(fc.double({ min: 0, max: 4e9, noNaN: true }), { minLength: 2, maxLength: 50 }), (values) => {
        const times = Float64Array.from({ length: 20_000 }, (_, row) => values[(row * row) % values.length]);
        expect(timeOrder(times).join()).toBe([...times.keys()].sort((a, b) => times[a] - times[b]).join());
      }),
      5,
    ));
});

describe('polls', () => {
  const polls = ['P', 'P', 'QP', 'PQ', 'Q', 'Q', 'QR', 'Q'];
  const rowsAt = (timeOf) =>
    polls.flatMap((places, poll) => [...places].map((place) => `${timeOf(poll, place)},a,${place}`));
  const placesOf = (trace) =>
    rowsOf(trace)
      .map((row) => row[2])
      .join('');

  test('a client listed twice stays where it was, in any order of rows', () => {
    const rows = rowsAt((poll) => 300 * poll);
    return holds(
      fc.asyncProperty(fc.shuffledSubarray(rows, { minLength: rows.length }), async (shuffled) => {
        const trace = await read(lines('time,client,ap', ...shuffled));
        expect(placesOf(trace)).toBe('PPPPQQQQ');
        expect(trace.detected.rows).toMatch(/polls every 300 s.*: 3$/);
      }),
      15,
    );
  });

  test('access points may answer a few seconds apart', async () => {
    const rows = rowsAt((poll, place) => 300 * poll + 2 * 'PQR'.indexOf(place));
    expect(placesOf(await read(lines('time,client,ap', ...rows)))).toBe('PPPPQQQQ');
  });

  test('irregular ones need their name, or --format', async () => {
    const rows = rowsAt((poll) => 20 * poll ** 2);
    expect(placesOf(await read(lines('time,client,ap', ...rows)))).toBe(polls.join(''));
    expect(placesOf(await read(lines('poll time,client,ap', ...rows)))).toBe('PPPPQQQQ');
    expect(placesOf(await read(lines('time,client,ap', ...rows), { format: 'association-polls' }))).toBe('PPPPQQQQ');
  });

  test.each([
    ['-80', '-50'],
    ['-80 dBm', '-50 dBm'],
    ['(80)', '(50)'],
    ['80-', '50-'],
  ])('the stronger signal wins: %s against %s', async (weak, strong) => {
    const log = lines(
      'poll time,client,ap,rssi,duration',
      `0,a,P,${strong},9`,
      `9,a,P,${weak},18`,
      `9,a,Q,${strong},1`,
    );
    expect(placesOf(await read(log))).toBe('PQ');
  });

  test('events on a coarse clock are not polls', async () => {
    const rows = ['0,a,P', '0,a,Q', '60,b,P', '120,a,R', '120,a,P', '180,b,Q'];
    expect(placesOf(await read(lines('time,client,ap', ...rows)))).toBe('PQPRPQ');
  });
});

describe('JSON', () => {
  test('any objects are read from lines, from an array and pretty-printed', () => {
    const name = fc.stringMatching(/^x[a-c{}"\\,:é ]{0,4}y$/);
    const layout = fc.constantFrom(
      (objects) => objects.map((object) => JSON.stringify(object)).join('\r\n'),
      (objects) => objects.map((object) => JSON.stringify(object, null, 1)).join('\n'),
      (objects) => JSON.stringify(objects),
      (objects) => JSON.stringify(objects, null, 2),
    );
    return holds(
      fc.asyncProperty(fc.array(fc.tuple(name, name), { minLength: 1 }), layout, async (rows, write) => {
        const trace = await read(write(rows.map(([mac, ap], time) => ({ ap, client: { mac }, time }))));
        expect(rowsOf(trace)).toEqual(rows.map((row, time) => [time, ...row]));
        expect(trace.format).toBe('association-jsonl');
      }),
      40,
    );
  });

  test('a long array runs on across chunks', async () => {
    const objects = Array.from({ length: 12_000 }, (_, time) => ({ time, client: 'a"}', ap: `P${time % 7}` }));
    expect(await read(JSON.stringify(objects))).toMatchObject({ events: 12_000, skipped: [], clientNames: ['a"}'] });
  });

  test('comments, trailing commas, NaN and long ids are read; a cut line is counted', async () => {
    const trace = await read(
      lines(
        '// exported',
        '{"time":0,"client":9007199254740992,"ap":"http://P",}',
        '{"time":1,"client":9007199254740993,"ap":"NaN,]","rssi":NaN}',
        '{"time":2,"cli',
      ),
    );
    expect(walkOf(trace)).toEqual(['0 9007199254740992 http://P', '1 9007199254740993 NaN,]']);
    expect(trace.skipped).toMatchObject([{ reason: 'not a JSON object', count: 1 }]);
  });
});

describe('Dartmouth', () => {
  test('any files are one client each, beside their list', () => {
    const place = fc.constantFrom('AcadBldg1AP1', 'LibBldg2AP3', 'OFF');
    return holds(
      fc.asyncProperty(fc.array(place), fc.constantFrom('\t', ' '), async (places, blank) => {
        const file = lines(...places.map((name, step) => `${NINE + step ** 2 + 1}${blank}${name}`));
        const list = lines('AP,x,y', 'AcadBldg1AP1,100,200');
        const trace = await readMobility([
          folderOf({ 'a.mv': `Wi-Fi export\n${NINE} AcadBldg1AP1\n`, 'b.mv': file, 'aps.csv': list }),
        ]);
        expect(walkOf(trace)).toEqual([
          '0 a AcadBldg1AP1',
          ...places.map((name, step) => `${step ** 2 + 1} b ${name}`),
        ]);
        expect(trace).toMatchObject({ format: 'dartmouth', wallClock: true });
      }),
      20,
    );
  });

  test.each([
    ['a log that has lost its AP column', lines('timestamp,client', `${NINE},laptop`, `${NINE + 1},phone`)],
    ['times and MAC addresses', lines(`${NINE} 00:00:5e:00:53:01`)],
    ['a client column of unknown name', lines('time,who,ap', `${NINE},a,P`)],
  ])('is not seen in %s', async (_, content) => {
    expect((await refusalOf(read(content))).message).toContain('--columns');
  });
});

describe('--columns and --format', () => {
  test.each([
    ['time=When,client=who,ap=Where', lines('Report', 'Where;When;WHO;ap', 'P;5;a;x')],
    ['client=who', lines('time,who,user,ap', '5,a,u,P')],
    ['ap,time,-,client', lines('P,5,x,a')],
    ['ap=1,time=2,mac=4', lines('w\tx\ty\tz', 'P\t5,0\tx\ta')],
    ['time=at,client=d.hw,ap=where', lines('{"at":5,"d":{"hw":"a"},"where":"P"}')],
  ])('%s', async (columns, content) => {
    const trace = await read(content, { columns });
    expect([walkOf(trace), trace.skipped]).toEqual([['5 a P'], []]);
  });

  test('the list has a flag of its own', async () => {
    const aps = scratchFile('aps', lines('Gerät;Ost;Nord', 'P;10,5;20'));
    const log = lines('time,client,ap', '5,a,P');
    expect((await refusalOf(read(log, { aps }))).message).toContain('--aps-columns');
    const trace = await read(log, { aps, apsColumns: 'ap=Gerät,x=Ost,y=Nord' });
    expect(trace.accessPoints[0].position).toEqual({ x: 10.5, y: 20 });
  });

  test.each([
    [{ columns: 'clent=a' }, /"clent" is no role of a column; did you mean "client"/],
    [{ columns: 'time=Wen' }, /--columns names "Wen", which is no column/],
    [{ columns: 'time=0' }, /number from 1/],
    [{ columns: 'time=1,time=2' }, /gives time twice/],
    [{ format: 'sqid' }, /did you mean "squid"/],
    [{ format: 'gpx' }, /not gpx, as --format says/],
  ])('refuses %j', async (hints, message) => {
    expect((await refusalOf(read(lines('time,client,ap', '5,a,P'), hints))).message).toMatch(message);
  });
});

test.each([
  ['Cyrillic', 'c1e8e1ebe8eef2e5eae0'],
  ['Japanese', '835a834e834f8341'],
])('a %s code page is not taken for a Western one', async (_, hex) => {
  const content = Buffer.concat([Buffer.from('time,client,ap\n5,a,'), Buffer.from(hex, 'hex')]);
  expect((await refusalOf(read(content))).message).toMatch(/log:2: .*save the file again as UTF-8/);
});

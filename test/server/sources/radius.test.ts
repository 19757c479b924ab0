import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { describeWith } from '../../support/needs.js';
import { accountingRequest, attribute, eventually, MAC, RADIUS, SECRET, startSource, udpSender } from './support.js';

const idsOf = ({ answers }) => answers.map((answer) => answer[1]);

function holdStoring(source) {
  let finish = () => {};
  const held = new Promise((resolve) => {
    finish = resolve;
  });
  source.beforeStoring = () => held;
  return finish;
}

test('answers only once stored, and takes a retransmission once but answers it again', async () => {
  const source = await startSource(RADIUS);
  const nas = await udpSender(source.port);
  const finish = holdStoring(source);
  await nas.send(accountingRequest());
  await nas.send(accountingRequest());
  // This one has nothing to store, so its answer overtakes any that is held.
  await nas.send(accountingRequest({ id: 2, status: 15 }));
  await eventually(() => expect(idsOf(nas)).toEqual([2]));
  finish();
  await eventually(() => expect(idsOf(nas)).toEqual([2, 1]));
  await nas.send(accountingRequest());
  await eventually(() => expect(idsOf(nas)).toEqual([2, 1, 1]));
  expect(nas.answers[2]).toEqual(nas.answers[1]);
  expect(source.events).toEqual([
    { kind: 'connect', client: MAC, accessPoint: 'hall', time: source.time, source: 'radius' },
  ]);
  expect(source.status()).toMatchObject({ name: 'radius', accepted: 1, ignored: 3, lastEventAt: source.time });
});

test('gives no answer if storing fails, and takes the retransmission', async () => {
  const source = await startSource(RADIUS);
  const nas = await udpSender(source.port);
  source.beforeStoring = () => Promise.reject(new Error(`no room for ${MAC}`));
  await nas.send(accountingRequest());
  await eventually(() => expect(source.status().refused).toEqual({ 'storing failed': 1 }));
  source.beforeStoring = () => {};
  await nas.send(accountingRequest());
  await nas.send(accountingRequest({ id: 2, status: 2 }));
  await eventually(() => expect(idsOf(nas)).toEqual([1, 2]));
  expect(source.events.map(({ kind }) => kind)).toEqual(['connect', 'disconnect']);
  expect(source.log.join('')).not.toContain(MAC);
});

test('drops in silence what is unlisted, wrongly signed or malformed', async () => {
  const source = await startSource(RADIUS);
  const [nas, stranger] = [await udpSender(source.port), await udpSender(source.port, '127.0.0.9')];
  await stranger.send(accountingRequest());
  await nas.send(accountingRequest({ secret: 'another' }));
  await nas.send(accountingRequest({ code: 1 }));
  await nas.send(accountingRequest().subarray(0, 30));
  await nas.send(Buffer.of(4));
  await nas.send(accountingRequest({ more: [Buffer.of(1, 0)] }));
  await nas.send(accountingRequest({ more: Array(17).fill(attribute(25, 'x'.repeat(250))) }));
  await nas.send(Buffer.concat([accountingRequest({ id: 9 }), Buffer.alloc(7)]));
  await eventually(() => expect(idsOf(nas)).toEqual([9]));
  expect(stranger.answers).toEqual([]);
  expect(source.status().refused).toEqual({
    'unlisted sender': 1,
    'wrong shared secret': 1,
    'not an Accounting-Request': 1,
    'malformed packet': 4,
  });
  expect(source.log.filter((line) => line.includes('malformed'))).toHaveLength(1);
  expect(source.log.join('')).not.toContain('127.0.0.9');
});

test('the narrowest network gives the secret, and Proxy-State comes back in order', async () => {
  const senders = [
    { address: '127.0.0.0/8', secret: 'wide' },
    { address: '2001:db8::/32', secret: 'other' },
    ...RADIUS.radius.senders,
  ];
  const source = await startSource({ radius: { listen: 0, senders } });
  const [near, far] = [await udpSender(source.port), await udpSender(source.port, '127.0.0.9')];
  const states = [attribute(33, 'first'), attribute(33, 'second')];
  await near.send(accountingRequest({ more: [states[0], attribute(1, 'u1'), states[1]] }));
  await far.send(accountingRequest({ secret: 'wide' }));
  await eventually(() => expect([...idsOf(near), ...idsOf(far)]).toEqual([1, 1]));
  expect(near.answers[0].subarray(20)).toEqual(Buffer.concat(states));
});

test('a request that names no access point is answered, and counted with the cause', async () => {
  const source = await startSource(RADIUS);
  const nas = await udpSender(source.port);
  await nas.send(accountingRequest({ called: '198.51.100.1' }));
  await eventually(() => expect(idsOf(nas)).toEqual([1]));
  expect(Object.keys(source.status().refused)).toEqual([expect.stringMatching(/names no access point/)]);
});

test('keeps to its limits, and answers what it took before it closes', async () => {
  const source = await startSource(RADIUS, { messagesPerSecond: 2, waiting: 3 });
  const nas = await udpSender(source.port);
  const finish = holdStoring(source);
  for (let id = 1; id <= 6; id++) await nas.send(accountingRequest({ id }));
  const refused = { 'too much is waiting to be stored': 1, 'over the rate limit': 2 };
  await eventually(() => expect(source.status().refused).toEqual(refused));
  const closed = source.close();
  finish();
  await closed;
  await eventually(() => expect(idsOf(nas)).toEqual([1, 2, 3]));
});

describeWith({ programs: ['radclient'] }, "FreeRADIUS's radclient", () => {
  async function radclient(port, secret, attributes, timeout = '20') {
    const child = spawn('radclient', ['-r', '1', '-t', timeout, `127.0.0.1:${port}`, 'acct', secret], {
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    child.stdin.end(['NAS-Identifier = "wlc"', ...attributes].join('\n'));
    return (await once(child, 'close'))[0];
  }

  const start = [
    'Acct-Status-Type = Start',
    'User-Name = "u1@example.edu"',
    'Acct-Session-Id = "17"',
    'Calling-Station-Id = "00-00-5E-00-53-01"',
    'Called-Station-Id = "00005E0053FF"',
    'Aruba-Location-Id = "hall"',
    'Framed-IP-Address = 192.0.2.7',
    'Framed-IPv6-Address = 2001:db8::7',
    'Framed-IPv6-Prefix = 2001:db8::8/128',
    'Acct-Delay-Time = 3',
    'Event-Timestamp = 1772616000',
    'Proxy-State = 0x0102',
    'Message-Authenticator = 0x00',
  ];

  test('accepts the answers to a Start and to Accounting-Off', async () => {
    const source = await startSource(RADIUS);
    expect(await radclient(source.port, SECRET, start)).toBe(0);
    expect(await radclient(source.port, SECRET, ['Acct-Status-Type = Accounting-Off'])).toBe(0);
    const addresses = ['192.0.2.7', '2001:db8::7', '2001:db8::8'];
    expect(source.events).toMatchObject([
      {
        kind: 'connect',
        client: MAC,
        accessPoint: 'hall',
        addresses,
        time: source.time - 3,
        stamp: { time: 1772616000 },
      },
      { kind: 'disconnect', client: MAC, accessPoint: 'hall' },
    ]);
    expect(JSON.stringify(source.events)).not.toContain('example.edu');
  });

  test('gets no answer with the wrong secret', async () => {
    const source = await startSource(RADIUS);
    expect(await radclient(source.port, 'another', start, '0.3')).toBe(1);
    await eventually(() => expect(source.status().refused).toEqual({ 'wrong shared secret': 1 }));
  });
});

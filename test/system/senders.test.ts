import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { contentsOf, testServer } from '../server/harness.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { patiently, playUntilWarm, startEdges, viewer } from './pilot.js';

const run = promisify(execFile);
const SECRET = 'secret-of-the-test';
const PHONE = { mac: '02:00:5e:10:00:07', address: '127.0.0.77' };
const EARLIER_VISITOR = { mac: '02:00:5e:10:00:08', address: '127.0.0.78' };

let sessions = 0;

async function radclient(port, { mac, address }, ap) {
  const attributes = [
    'Acct-Status-Type = Start',
    `Acct-Session-Id = "${++sessions}"`,
    'User-Name = "private-user"',
    `Calling-Station-Id = "${mac.replaceAll(':', '-')}"`,
    `Aruba-Location-Id = "${ap}"`,
    `Framed-IP-Address = ${address}`,
  ];
  const sending = run('radclient', ['-r', '3', '-t', '20', `127.0.0.1:${port}`, 'acct', SECRET]);
  sending.child.stdin.end(attributes.join('\n'));
  await sending;
}

async function logger(port, { mac, address }, ap) {
  const send = (line) =>
    run('logger', [
      '--server',
      '127.0.0.1',
      '--port',
      port,
      '--udp',
      '--',
      `${new Date().toUTCString().replace(/^\w+, (\d+) (\w+) \d+ (\S+).*/, '$2 $1 $3')} ${line}`,
    ]);
  await send(`router dnsmasq-dhcp[9]: DHCPACK(br-lan) ${address} ${mac} private-phone`);
  await send(`${ap} hostapd: phy0-ap0: AP-STA-CONNECTED ${mac} auth_alg=open`);
}

describeWith({ programs: ['radclient', 'logger'] }, 'real senders', () => {
  test.each([
    [
      'radclient',
      radclient,
      { radius: { listen: '127.0.0.1:0', senders: [{ address: '127.0.0.1', secret: SECRET }] } },
    ],
    ['logger', logger, { syslog: { listen: '127.0.0.1:0', senders: ['127.0.0.1'] } }],
  ])(
    '%s leads to a prefetched hit at the next agent, and leaves no name or address behind',
    async (_, send, sources) => {
      const data = scratchFolder();
      const server = await testServer({ data: join(data, 'server'), sources, now: () => Date.now() / 1000 });
      const { agents, logged } = await startEdges(server.url, ['hall', 'lab'], (edge) => ({ data: join(data, edge) }));
      const port = server.sources()[0].address.split(':')[1];
      for (const [client, ap] of [
        [EARLIER_VISITOR, 'hall'],
        [EARLIER_VISITOR, 'lab'],
        [PHONE, 'hall'],
      ])
        await send(port, client, ap);
      await expect.poll(() => server.statistics(), patiently).toMatchObject({ clients: 2, handovers: 1 });

      const phone = viewer('lecture', { localAddress: PHONE.address });
      await playUntilWarm(phone, agents.hall, agents.lab);
      await send(port, PHONE, 'lab');
      await expect
        .poll(() => server.statistics(), patiently)
        .toMatchObject({ clients: 2, handovers: 2, streamingHandovers: 1, seamless: 1 });
      expect(await phone.play(agents.lab)).toMatch(/hit.*detail=prefetched/);

      await server.api('post', 'jobs/backup');
      for (const agent of Object.values(agents)) await agent.close();
      const everything = contentsOf(data) + server.logged + logged;
      expect(everything).toContain('/lecture/0.m4s');
      expect(everything).not.toMatch(/02[:-]?00[:.-]?5e[:-]?10|127\.0\.0\.7[78]|private-/i);
    },
  );
});

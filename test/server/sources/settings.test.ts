import { expect, test } from 'vitest';
import { describeIssue } from '../../../common/schema-issue.js';
import { sourceSettingsSchema } from '../../../server/sources/settings.js';
import { RADIUS, SYSLOG, startSource } from './support.js';

test('listeners default to loopback', () => {
  const { radius, syslog } = sourceSettingsSchema.parse({
    radius: { senders: RADIUS.radius.senders },
    syslog: { senders: ['2001:db8::/32'] },
  });
  expect([radius.listen, syslog.listen]).toEqual(['127.0.0.1:1813', '127.0.0.1:5514']);
});

test.each([
  [{ syslog: { senders: [] } }, /syslog.senders: list at least one/],
  [{ syslog: { senders: ['ap.example.edu'] } }, /senders\[0\]: must be an IP address/],
  [{ syslog: { senders: ['192.0.2.0/33'] } }, /must be an IP address/],
  [{ syslog: { listen: 70_000, senders: ['192.0.2.1'] } }, /syslog.listen: .*up to 65535/],
  [{ radius: { senders: [{ address: '192.0.2.1', secret: '' }] } }, /secret: must not be empty/],
  [{ lease: [] }, /lease/],
])('%j is refused', (settings, cause) => {
  expect(describeIssue(sourceSettingsSchema.safeParse(settings).error)).toMatch(cause);
});

test('a port in use is named, and a start that fails leaves nothing listening', async () => {
  const first = await startSource(RADIUS);
  const again = { radius: { ...RADIUS.radius, listen: first.port } };
  await expect(startSource(again)).rejects.toThrow(`UDP 127.0.0.1:${first.port}: the port is already in use`);
  const taken = await startSource(SYSLOG);
  await first.close();
  await expect(startSource({ ...again, syslog: { ...SYSLOG.syslog, listen: taken.port } })).rejects.toThrow(/in use/);
  expect((await startSource(again)).port).toBe(first.port);
});

import { isIP } from 'node:net';
import { z } from 'zod';
import { messageOf } from '../../common/errors.js';
import { parseAddress } from '../../common/listen.js';

function isNetwork(text: string): boolean {
  const [, address = '', bits = '0'] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const version = isIP(address);
  return version !== 0 && Number(bits) <= (version === 4 ? 32 : 128);
}

const network = z.string().refine(isNetwork, 'must be an IP address, or a network such as 192.0.2.0/24');

const listenAddress = (port: number) =>
  z
    .union([z.string(), z.number()])
    .transform(String)
    .superRefine((text, context) => {
      try {
        parseAddress(text);
      } catch (error) {
        context.addIssue({ code: 'custom', message: messageOf(error) });
      }
    })
    .default(`127.0.0.1:${port}`);

const senders = <Sender extends z.ZodType>(sender: Sender) => z.array(sender).min(1, 'list at least one sender');

/** Where the network's own events come from; docs/events.md describes each setting. */
export const sourceSettingsSchema = z.strictObject({
  radius: z
    .strictObject({
      listen: listenAddress(1813),
      senders: senders(z.strictObject({ address: network, secret: z.string().min(1, 'must not be empty') })),
    })
    .optional(),
  syslog: z.strictObject({ listen: listenAddress(5514), senders: senders(network) }).optional(),
  leases: z.array(z.strictObject({ file: z.string().min(1) })).optional(),
  aliases: z.record(z.string().min(1), z.string().min(1)).optional(),
});

export type SourceSettings = z.output<typeof sourceSettingsSchema>;

import { z } from 'zod';
import { type section, text } from '../../common/schema-parts.js';

/** What the user says of the input where it cannot be detected: scenario keys, and flags of the same names. */
export const inputHintShape = {
  format: text.optional(),
  columns: text.optional(),
  timeFormat: text.optional(),
  timezone: text.optional(),
  apsColumns: text.optional(),
  requestColumns: text.optional(),
  requestTimeFormat: text.optional(),
  /** The access point that a BSSID or another name stands for. It has no flag. */
  aliases: z.record(z.string(), text, 'must be a mapping of names to access points').optional(),
};

export type InputHints = z.output<ReturnType<typeof section<typeof inputHintShape>>>;

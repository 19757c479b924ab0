import type { z } from 'zod';
import { type section, text } from '../../common/schema-parts.js';

/** What the user says of the input where it cannot be detected: scenario keys, and flags of the same names. */
export const inputHintShape = {
  format: text.optional(),
  columns: text.optional(),
  timeFormat: text.optional(),
  timezone: text.optional(),
};

export type InputHints = z.output<ReturnType<typeof section<typeof inputHintShape>>>;

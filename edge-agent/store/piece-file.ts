import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { z } from 'zod';
import type { EntryRecord } from './entry.js';

/**
 * A file is: the length of the label and its CRC-32 (four bytes each, big-endian), the label as JSON, then the body.
 * A change that an older agent would misread must raise this number.
 */
export const DISK_FORMAT_VERSION = 1;

const PREFIX_BYTES = 8;
const MAX_LABEL_BYTES = 2 ** 20;

const count = z.number().int().nonnegative();

const labelSchema = z.object({
  record: z.object({
    id: z.string().regex(/^[\da-f]{24}$/),
    key: z.string(),
    varyNames: z.array(z.string()),
    variant: z.string(),
    status: count,
    fields: z.record(z.string(), z.string()),
    freshness: z.object({
      receivedAt: z.number(),
      initialAge: z.number(),
      lifetime: z.number(),
      mustRevalidate: z.boolean(),
      staleWhileRevalidate: z.number(),
      staleIfError: z.number().optional(),
      maxResidence: z.number().optional(),
    }),
    length: count,
    sliced: z.boolean(),
    realTime: z.boolean(),
    manifest: z.boolean(),
  }),
  piece: z.object({ index: count, size: count, mobile: z.boolean(), checksums: z.array(count) }).optional(),
});

interface Label {
  record: EntryRecord;
  /** Absent in a head file, which only brings the record up to date after a validation. */
  piece?: z.infer<typeof labelSchema>['piece'];
}

export interface FoundFile extends Label {
  bodyOffset: number;
  writtenAt: number;
}

export function encodeLabel(label: Label): Buffer {
  const json = Buffer.from(JSON.stringify(label));
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32BE(json.length, 0);
  prefix.writeUInt32BE(crc32(json), 4);
  return Buffer.concat([prefix, json]);
}

/** Throws unless the label is intact and the file has the length that it states. */
export function readLabel(path: string): FoundFile {
  const file = openSync(path, 'r');
  try {
    const prefix = Buffer.alloc(PREFIX_BYTES);
    readSync(file, prefix);
    const json = Buffer.alloc(Math.min(prefix.readUInt32BE(0), MAX_LABEL_BYTES));
    readSync(file, json);
    if (crc32(json) !== prefix.readUInt32BE(4)) throw new Error('its label is damaged');
    const label = labelSchema.parse(JSON.parse(json.toString()));
    const bodyOffset = PREFIX_BYTES + json.length;
    const { size, mtimeMs } = fstatSync(file);
    if (size !== bodyOffset + (label.piece?.size ?? 0)) throw new Error('it is cut short');
    return { ...label, bodyOffset, writtenAt: mtimeMs };
  } finally {
    closeSync(file);
  }
}

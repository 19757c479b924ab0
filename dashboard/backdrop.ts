import { readFile, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { badOption, unreadableFile } from '../common/errors.js';
import { formatBytes } from '../common/quantities.js';
import type { Backdrop } from './messages.js';

const MAX_IMAGE_BYTES = 8e6;
const IMAGE_TYPES: Record<string, string> = {
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.webp': 'image/webp',
  '.svg': 'image/svg+xml',
};

export type Tiles = NonNullable<Backdrop['tiles']> & { origin: string };

export interface FloorPlan {
  extent: NonNullable<Backdrop['floorPlan']>;
  /** As a data URL. */
  image: string;
}

/** A URL with {z}, {x} and {y}, then after a space the credit that its provider asks for. */
export function parseTiles(text: string): Tiles {
  const [template, ...credit] = text.trim().split(/\s+/);
  // The host goes into the Content-Security-Policy, so it must be one plain name.
  const origin = /^(https?:\/\/[a-z\d.-]+(?::\d+)?)\//i.exec(template)?.[1];
  const isComplete = ['{z}', '{x}', '{y}'].every((part) => template.includes(part));
  if (!origin || !isComplete || /[{}]/.test(template.replace(/\{[zxy]\}/g, ''))) {
    throw badOption(
      `tiles must be a URL on one host with {z}, {x} and {y}, such as https://tiles.example/{z}/{x}/{y}.png, not "${template}"`,
    );
  }
  return { template, origin, credit: credit.join(' ') };
}

/** `FILE@LEFT,BOTTOM,RIGHT,TOP`, in metres. */
export async function readFloorPlan(text: string): Promise<FloorPlan> {
  const [, file = '', edges = ''] = /^(.+)@([^@]+)$/.exec(text) ?? [];
  const numbers = edges.split(',').map((part) => (part.trim() === '' ? Number.NaN : Number(part)));
  const [left, bottom, right, top] = numbers;
  if (numbers.length !== 4 || !numbers.every(Number.isFinite) || left >= right || bottom >= top) {
    throw badOption(
      `floorPlan must be an image and its left, bottom, right and top in metres, such as plan.png@0,0,120,80, not "${text}"`,
    );
  }
  const type = IMAGE_TYPES[extname(file).toLowerCase()];
  if (!type) throw badOption(`floorPlan must end in ${Object.keys(IMAGE_TYPES).join(', ')}, and "${file}" does not`);
  const refuse = (error: unknown): never => {
    throw unreadableFile(file, error);
  };
  if ((await stat(file).catch(refuse)).size > MAX_IMAGE_BYTES)
    throw badOption(`floorPlan can be at most ${formatBytes(MAX_IMAGE_BYTES)}, and "${file}" is larger`);
  const bytes = await readFile(file).catch(refuse);
  return { extent: { left, bottom, right, top }, image: `data:${type};base64,${bytes.toString('base64')}` };
}

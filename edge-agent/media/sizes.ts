import { LRUCache } from 'lru-cache';
import type { TrackKind } from './rendition.js';

const MAX_TABLE_WEIGHT = 12_000_000;
/** About what an entry takes beside its key. */
const ENTRY_WEIGHT = 150;
/** The newest segment's share in a rendition's measured bit rate. */
const NEWEST_SHARE = 0.3;
const USUAL_BIT_RATES: Record<TrackKind, number> = { video: 2e6, audio: 128e3, text: 2e3, images: 100e3 };

/** For a track of which nothing is declared or measured. */
export function usualBitRate(kind: TrackKind = 'video'): number {
  return USUAL_BIT_RATES[kind];
}

interface FileFacts {
  bytes: number;
  contentType: string;
  /** Undefined where the content type says nothing. */
  isMedia?: boolean;
}

/** What responses have shown of files' lengths and renditions' real bit rates. */
export class Sizes {
  private readonly files = boundedTable<FileFacts>();
  private readonly bitRates = boundedTable<number>();

  file(url: string): FileFacts | undefined {
    return this.files.get(url);
  }

  /** Returns whether the length is news. */
  noteFile(url: string, bytes: number, contentType = ''): boolean {
    const known = this.files.get(url);
    if (known?.bytes === bytes && known.contentType === contentType) return false;
    const saysNothing = /^$|octet-stream/i.test(contentType);
    const isMedia = saysNothing ? known?.isMedia : /^(?:video\/|audio\/|application\/(?:mp4|ogg))/i.test(contentType);
    this.files.set(url, { bytes, contentType, isMedia });
    return known?.bytes !== bytes;
  }

  bitRate(rendition: string | undefined): number | undefined {
    return rendition === undefined ? undefined : this.bitRates.get(rendition);
  }

  noteBitRate(rendition: string, bitRate: number): void {
    const before = this.bitRates.get(rendition) ?? bitRate;
    this.bitRates.set(rendition, before + NEWEST_SHARE * (bitRate - before));
  }
}

function boundedTable<Value extends object | number>(): LRUCache<string, Value> {
  return new LRUCache({ maxSize: MAX_TABLE_WEIGHT, sizeCalculation: (_, key) => key.length + ENTRY_WEIGHT });
}

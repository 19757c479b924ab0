import { type Disk, fileName } from './disk.js';
import { Entry, type Piece } from './entry.js';
import type { ObjectStore } from './object-store.js';

/** Takes back what an earlier run left on disk, oldest first. It was admitted then, so it is not asked again. */
export async function restoreFrom(disk: Disk, store: ObjectStore): Promise<void> {
  const files = (await disk.scan()).sort((one, other) => one.writtenAt - other.writtenAt);
  const entries = new Map<string, Entry>();
  for (const { record, piece: saved, bodyOffset } of files) {
    let entry = entries.get(record.id);
    if (!entry) {
      entry = new Entry(record);
      entries.set(record.id, entry);
      store.add(entry);
      store.hold(entry);
    } else if (record.freshness.receivedAt > entry.record.freshness.receivedAt) {
      entry.update(record.fields, record.freshness);
    }
    if (!saved) {
      entry.hasHeadFile = true;
      continue;
    }
    const { index, size, checksums } = saved;
    const object = entry.objectOf(index);
    const piece: Piece = { entry, index, object, size, blocks: [], file: { bodyOffset, checksums } };
    if (!store.readmit(piece, saved.mobile)) disk.remove(fileName(record.id, index));
  }
  for (const entry of entries.values()) store.release(entry);
}

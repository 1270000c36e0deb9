// Memory for rebuilt payloads. A process pays for each page that it touches for the first time: writing 22 MB took
// 50 ms into new memory, and 1 ms into used memory. So a payload is written over one that nobody needs any more.
import { LRUCache } from 'lru-cache';

/** New memory is this much larger than its payload, so that the next one fits too. */
const ROOM_TO_GROW = 1 / 16;

export function spareMemory(maxBytes: number) {
  /** One for each watch. */
  const spares = new LRUCache<string, ArrayBuffer>({
    maxSize: maxBytes,
    sizeCalculation: ({ byteLength }) => byteLength + 1,
  });
  /** Other buffers may share their memory with anything. */
  const taken = new WeakMap<Buffer, ArrayBuffer>();

  return {
    /** The caller must write every byte. */
    take(watch: string, length: number): Buffer {
      const spare = spares.get(watch);
      spares.delete(watch);
      const fits = spare && length <= spare.byteLength && spare.byteLength <= 2 * length;
      const memory = fits ? spare : new ArrayBuffer(Math.ceil(length * (1 + ROOM_TO_GROW)));
      const bytes = Buffer.from(memory, 0, length);
      taken.set(bytes, memory);
      return bytes;
    },

    /** Nobody may read `bytes` after this: they will be another payload's, and comparing with them could hide a change. */
    giveBack(watch: string, bytes: Buffer): void {
      const memory = taken.get(bytes);
      if (memory && taken.delete(bytes)) spares.set(watch, memory);
    },
  };
}

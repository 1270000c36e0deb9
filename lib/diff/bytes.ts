// The edits that turn one payload's bytes into the next one's. A general delta library indexes all of its input,
// which takes longer than compressing it. Consul's lists keep their order, so here only what differs is looked at.

/** Edits in the order of the bytes. What lies after the last one is kept. */
export interface Edits {
  /** Three for each edit: how many bytes to keep, then to drop, then to take from `inserted`. */
  counts: number[];
  inserted: Buffer;
}

const MAX_STRIDE = 64 * 1024;
/** If no item within this distance is in both payloads, all that is left counts as changed. */
const MAX_SEARCH_BYTES = 4 * 1024 * 1024;

/** Right for any bytes, and small for two JSON lists that share most of their items. */
export function editsBetween(old: Buffer, next: Buffer): Edits {
  // Every item starts as the first one does, such as `{"Node":`.
  const opening = /\{[^:]*:/.exec(next.toString('latin1', 0, 200))?.[0] ?? '{';
  const counts: number[] = [];
  const inserted: Buffer[] = [];
  for (let [oldRest, nextRest, kept] = [old, next, 0]; ; ) {
    const same = sharedLength(oldRest, nextRest, 'start');
    [oldRest, nextRest] = [oldRest.subarray(same), nextRest.subarray(same)];
    if (oldRest.length + nextRest.length === 0) return { counts, inserted: Buffer.concat(inserted) };

    const [oldEnd, nextEnd] = firstSharedItem(oldRest, nextRest, opening);
    const tail = sharedLength(oldRest.subarray(0, oldEnd), nextRest.subarray(0, nextEnd), 'end');
    counts.push(kept + same, oldEnd - tail, nextEnd - tail);
    inserted.push(nextRest.subarray(0, nextEnd - tail));
    [oldRest, nextRest, kept] = [oldRest.subarray(oldEnd), nextRest.subarray(nextEnd), tail];
  }
}

/** How many bytes the two share at one side. The stride doubles while they agree, and then halves. */
function sharedLength(a: Buffer, b: Buffer, side: 'start' | 'end'): number {
  let length = 0;
  for (
    let stride = 1, growing = true;
    stride > 0;
    stride = growing ? Math.min(stride * 2, MAX_STRIDE) : stride >> 1
  ) {
    const startIn = (bytes: Buffer) => (side === 'start' ? length : bytes.length - length - stride);
    const [inA, inB] = [startIn(a), startIn(b)];
    const fits = length + stride <= Math.min(a.length, b.length);
    if (fits && a.compare(b, inB, inB + stride, inA, inA + stride) === 0) length += stride;
    else growing = false;
  }
  return length;
}

/**
 * Where the two agree again: the offsets of the first whole item that both have, or else their ends. Items share
 * most of their text, so anything shorter would often match in the wrong item.
 */
function firstSharedItem(old: Buffer, next: Buffer, opening: string): [number, number] {
  const cursor = (bytes: Buffer) => ({
    bytes,
    at: bytes.indexOf(opening, 0, 'latin1'),
    seen: new Map<string, number>(),
  });
  const [inOld, inNext] = [cursor(old), cursor(next)];
  for (;;) {
    const open = [inOld, inNext].filter(({ at }) => at >= 0 && at < MAX_SEARCH_BYTES);
    if (open.length === 0) return [old.length, next.length];
    for (const side of open) {
      const end = side.bytes.indexOf(opening, side.at + 1, 'latin1');
      const item = side.bytes.toString('latin1', side.at, end < 0 ? undefined : end);
      if (!side.seen.has(item)) side.seen.set(item, side.at);
      side.at = end;
      const [oldAt, nextAt] = [inOld.seen.get(item), inNext.seen.get(item)];
      if (oldAt !== undefined && nextAt !== undefined) return [oldAt, nextAt];
    }
  }
}

/**
 * Applies one set of edits after another, and copies the bytes once. Edits only move forward, so the result is
 * never longer than `base` and the inserted bytes together. Counts that are too high give wrong bytes, and no error.
 */
export function applyEdits(
  base: Buffer,
  steps: Edits[],
  allocate: (length: number) => Buffer = Buffer.alloc,
): Buffer {
  if (steps.length === 0) return base;
  let pieces = [base];
  for (const { counts, inserted } of steps) {
    const [from, insertions] = [pieces.reverse(), [inserted]];
    pieces = [];
    for (let i = 0; i < counts.length; i += 3) {
      const [keep = 0, drop = 0, insert = 0] = counts.slice(i, i + 3);
      move(keep, from, pieces);
      move(drop, from, []);
      move(insert, insertions, pieces);
    }
    pieces = pieces.concat(from.reverse());
  }
  const result = allocate(pieces.reduce((sum, { length }) => sum + length, 0));
  let written = 0;
  for (const piece of pieces) written += piece.copy(result, written);
  return result;
}

/** Moves so many bytes off the top of a stack of pieces. */
function move(length: number, stack: Buffer[], to: Buffer[]): void {
  for (let left = length; left > 0; ) {
    const piece = stack.pop();
    if (!piece) return;
    if (piece.length > left) stack.push(piece.subarray(left));
    to.push(piece.length > left ? piece.subarray(0, left) : piece);
    left -= piece.length;
  }
}

import { createHash } from 'node:crypto';

const BLOCK_BYTES = 256 * 1024;

/** SHA-256, in hex. */
export function hashOf(bytes: Buffer | string): string {
  return createHash('sha256').update(bytes).digest('hex');
}

export interface Hashed {
  bytes: Buffer;
  hash: string;
  blockHashes: string[];
}

/**
 * Hashes each block of a payload, and then those hashes. Comparing is ten times quicker than hashing, so a block that
 * `earlier` has in the same place is not hashed again. The hash depends on the bytes alone.
 */
export function hashed(bytes: Buffer, earlier?: Hashed): Hashed {
  const earlierBlocks = earlier ? blocksOf(earlier.bytes) : [];
  const blockHashes = blocksOf(bytes).map(
    (block, i) => (earlierBlocks[i]?.equals(block) && earlier?.blockHashes[i]) || hashOf(block),
  );
  const joined = blockHashes.join('');
  return { bytes, hash: blockHashes.length === 1 ? joined : hashOf(joined), blockHashes };
}

/** Cut from both ends in turn, and then what is left. So a longer value shifts only the blocks from it to the middle. */
function blocksOf(bytes: Buffer): Buffer[] {
  const blocks: Buffer[] = [];
  let rest = bytes;
  for (; rest.length > 2 * BLOCK_BYTES; rest = rest.subarray(BLOCK_BYTES, -BLOCK_BYTES))
    blocks.push(rest.subarray(0, BLOCK_BYTES), rest.subarray(-BLOCK_BYTES));
  return [...blocks, rest];
}

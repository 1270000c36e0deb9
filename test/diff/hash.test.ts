import fc from 'fast-check';
import { hashed } from '../../lib/diff/hash';

const KB = 1024;
const BYTES = Buffer.alloc(1500 * KB, 'every block starts elsewhere in this text');

test('a hash depends on every byte, and not on the payload that came before', () => {
  // Around the edges of blocks, counted from either end.
  const nearEdge = fc
    .tuple(fc.nat(5), fc.integer({ min: -2, max: 2 }), fc.constantFrom(1, -1))
    .map(([block, off, side]) => side * (block * 256 * KB + off));
  const edit = fc.tuple(nearEdge, fc.constantFrom(0, 1, 256 * KB, 1200 * KB), fc.constantFrom('', '#', '##'));
  const earlier = hashed(BYTES);
  fc.assert(
    fc.property(edit, ([at, drop, insert]) => {
      const after = BYTES.subarray(at).subarray(drop);
      const next = Buffer.concat([BYTES.subarray(0, at), Buffer.from(insert), after]);
      const { hash } = hashed(next, earlier);
      expect(hash).toBe(hashed(next).hash);
      expect(hash === earlier.hash).toBe(next.equals(BYTES));
    }),
    { seed: 1, numRuns: 100 },
  );
});

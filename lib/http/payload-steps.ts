// How `watch` sends only what changed. It numbers its payloads, and a *step* is the edits from one to the next.
// Lambda may give a request to any instance, and each has seen other payloads. So a request carries the last few
// steps, and an instance starts at whichever payload it has.
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Edits } from '../diff/bytes';

/**
 * In a request, `SENDER.NUMBER`: an id that the sending process made up, and the number of this payload.
 * In an answer, the number of the sender's payload that this instance has, or 0 for none.
 */
export const PAYLOAD_HEADER = 'x-consul-changes-payload';

/** Says that the body is steps, and gives the hash of the payload that they lead to, as `hashed` makes it. */
export const STEPS_HEADER = 'x-consul-changes-steps';

/** An ingest that knows no steps must refuse them as a payload, so they start with something that is not JSON. */
const MARK = 'steps ';

const MAX_BYTES = 1024 * 1024;
const MAX_STEPS = 1000;
/** Applying a step goes through the edits of all earlier ones, so the time grows as steps times edits. */
const MAX_STEPS_TIMES_EDITS = 4_000_000;
/** No count has more digits than the largest payload's size, and each is followed by a comma. */
const MAX_COUNT_BYTES = 10;

/** At least what they take before gzip. */
export function sizeOf(steps: Edits[]): number {
  return steps.reduce(
    (sum, { counts, inserted }) => sum + (counts.length + 1) * MAX_COUNT_BYTES + inserted.length,
    0,
  );
}

export function fitOneRequest(steps: Edits[]): boolean {
  const edits = steps.reduce((sum, { counts }) => sum + counts.length / 3, 0);
  return (
    steps.length <= MAX_STEPS && steps.length * edits <= MAX_STEPS_TIMES_EDITS && sizeOf(steps) <= MAX_BYTES
  );
}

/** One line with the counts of each step, and then the inserted bytes of each. */
export function packSteps(steps: Edits[]): Buffer {
  const line = `${MARK}${JSON.stringify(steps.map(({ counts }) => counts))}\n`;
  return gzipSync(Buffer.concat([Buffer.from(line), ...steps.map(({ inserted }) => inserted)]));
}

/** Gives nothing for a body that is damaged or beyond the limits. */
export function unpackSteps(body: Buffer): Edits[] | undefined {
  let plain: Buffer;
  let lists: unknown;
  try {
    plain = gunzipSync(body, { maxOutputLength: MAX_BYTES });
    lists = JSON.parse(plain.toString('latin1', MARK.length, plain.indexOf('\n')));
  } catch {
    return undefined;
  }
  if (!Array.isArray(lists) || lists.length > MAX_STEPS || !lists.every(areCounts)) return undefined;
  let end = plain.indexOf('\n') + 1;
  const steps = lists.map((counts) => {
    const start = end;
    for (let i = 2; i < counts.length; i += 3) end += counts[i] ?? 0;
    return { counts, inserted: plain.subarray(start, end) };
  });
  return end === plain.length && fitOneRequest(steps) ? steps : undefined;
}

function areCounts(list: unknown): list is number[] {
  return (
    Array.isArray(list) &&
    list.length % 3 === 0 &&
    list.every((count) => Number.isInteger(count) && count >= 0)
  );
}

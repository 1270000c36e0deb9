// The sender's side of http/payload-steps.ts: the steps that led to its newest payload, and which of them to send.
import { type Edits, editsBetween } from '../diff/bytes';
import { hashed } from '../diff/hash';
import { fitOneRequest, PAYLOAD_HEADER, packSteps, STEPS_HEADER, sizeOf } from '../http/payload-steps';

/** A smaller payload compresses to a few KB, which is not worth the risk of a second request. */
const MIN_PAYLOAD_BYTES = 16 * 1024;
/** Steps that are larger than this share of the payload save too little. */
const MAX_SHARE = 1 / 4;
/**
 * Other instances of the ingest are some steps behind the one that answered last. So earlier steps go along, up to
 * this size, or this many times the size of the steps that are needed.
 */
const [ALONG_BYTES, ALONG_FACTOR] = [4096, 4];
/**
 * A refusal takes the ingest a few milliseconds, and the next try may reach an instance that has the payload. That is
 * worth trying where the whole payload takes much longer.
 */
const [MAX_TRIES, MIN_BYTES_TO_TRY_ELSEWHERE] = [3, 128 * 1024];

interface StepsRequest {
  headers: Record<string, string>;
  body: Buffer;
}

export type StepHistory = ReturnType<typeof stepHistory>;

/** `sender` must be unique to this process. */
export function stepHistory(sender: string, minBytes = MIN_PAYLOAD_BYTES) {
  let payload = hashed(Buffer.alloc(0));
  let number = 0;
  /** Oldest first. The last one leads to `payload`. */
  let steps: Edits[] = [];
  /** The last payload that an instance said it has kept. A released ingest never says so. */
  let acknowledged = 0;

  const nameHeader = (): Record<string, string> =>
    payload.bytes.length < minBytes ? {} : { [PAYLOAD_HEADER]: `${sender}.${number}` };
  const reachBackTo = (earlier: number) =>
    earlier > 0 && earlier <= number && number - earlier <= steps.length;

  function stepsFrom(earlier: number): StepsRequest {
    let first = steps.length - (number - earlier);
    const needed = sizeOf(steps.slice(first));
    let room = Math.max(ALONG_BYTES, needed * ALONG_FACTOR) - needed;
    for (; first > 0; first--) {
      room -= sizeOf(steps.slice(first - 1, first));
      if (room < 0) break;
    }
    return {
      headers: { ...nameHeader(), [STEPS_HEADER]: payload.hash },
      body: packSteps(steps.slice(first)),
    };
  }

  return {
    /** Makes this the newest payload. Takes plain UTF-8. */
    add(next: Buffer): void {
      const { bytes } = payload;
      if (next.equals(bytes)) return;
      steps = Math.min(bytes.length, next.length) < minBytes ? [] : [...steps, editsBetween(bytes, next)];
      const maxBytes = Math.max(next.length * MAX_SHARE, ALONG_BYTES);
      while (!fitOneRequest(steps) || sizeOf(steps) > maxBytes) steps.shift();
      payload = hashed(next, payload);
      number++;
    },

    /** For a request with the whole payload, so that the instance keeps it. */
    nameHeader,

    /** Takes `PAYLOAD_HEADER` from the answer to a payload that was accepted. */
    acknowledge(kept: string | undefined): void {
      acknowledged = Number(kept ?? 0);
    },

    /**
     * The requests to try before the whole payload. After each refusal, pass `next` the answer's `PAYLOAD_HEADER`.
     * A refusal without it is about the steps themselves, and ends the tries.
     */
    *tries(): Generator<StepsRequest, undefined, string | undefined> {
      let from = acknowledged;
      for (let tried = 0; tried < MAX_TRIES && reachBackTo(from); tried++) {
        const kept = yield stepsFrom(from);
        if (reachBackTo(Number(kept))) from = Math.min(from, Number(kept));
        else if (kept === undefined || payload.bytes.length < MIN_BYTES_TO_TRY_ELSEWHERE) return;
      }
    },
  };
}

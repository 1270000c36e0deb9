// The ingest's side of payload-steps.ts. An instance keeps each sender's last payload in memory, and rebuilds the
// next from it. What it passes on is a whole payload, as from any other sender.
import { LRUCache } from 'lru-cache';
import { applyEdits } from '../diff/bytes';
import { type Hashed, hashed } from '../diff/hash';
import type { WatchContext } from '../pipeline/context';
import { decodeBytes, MAX_PAYLOAD_BYTES, tooLarge } from '../snapshot/reading/decode';
import { watchName } from '../watch-types/names';
import { HttpError, type Request, type Response } from './exchange';
import { PAYLOAD_HEADER, STEPS_HEADER, unpackSteps } from './payload-steps';
import { spareMemory } from './spare-memory';

/** About what an entry takes besides its payload. */
const ENTRY_BYTES = 1024;

interface Kept extends Hashed {
  number: number;
}

/** Answers a request from its whole payload, whose `hash` may be known. The bytes last until it has answered. */
type Answer = (payload: { bytes: Buffer; hash?: string }) => Promise<Response>;

export type WithWholePayload = (
  context: WatchContext,
  headers: Request['headers'],
  body: Buffer,
  answer: Answer,
) => Promise<Response>;

/** Takes half as much again as `maxBytes`, for the memory that waits for the next payloads. */
export function keptPayloads(maxBytes: number): WithWholePayload {
  const kept = new LRUCache<string, Kept>({
    maxSize: maxBytes,
    sizeCalculation: ({ bytes }) => bytes.length + ENTRY_BYTES,
  });
  const memory = spareMemory(Math.ceil(maxBytes / 2));
  /** On Lambda it is never above 1. */
  let underWay = 0;

  const withWholePayload: WithWholePayload = async (context, headers, body, answer) => {
    const [name, hash] = [headers.get(PAYLOAD_HEADER), headers.get(STEPS_HEADER)];
    if (name === undefined && hash === undefined) return answer({ bytes: body });
    const [, sender, digits] = /^([\w-]{1,64})\.([1-9]\d{0,14})$/.exec(name ?? '') ?? [];
    if (!sender) throw new HttpError(400, 'invalid_header', 'X-Consul-Changes-Payload must be SENDER.NUMBER');

    const watch = watchName(context.watch);
    const [key, number] = [`${watch} ${sender}`, Number(digits)];
    const base = kept.get(key);
    const payload =
      hash === undefined
        ? hashed(decodeBytes(body), base)
        : rebuilt(base, { number, body, hash }, (length) => memory.take(watch, length));
    kept.set(key, { ...payload, number });
    const keptNumber = kept.has(key) ? number : 0;
    const response = await answer(payload);

    // The pipeline goes by the last payload that it read, and after a repeat that can still be the base.
    const needed = [payload.bytes, context.cache.warm.get(watch)?.value.reading?.bytes];
    if (base && underWay === 1 && needed.every((bytes) => bytes?.buffer !== base.bytes.buffer))
      memory.giveBack(watch, base.bytes);
    return { ...response, headers: { ...response.headers, [PAYLOAD_HEADER]: `${keptNumber}` } };
  };

  return (...call) => {
    underWay++;
    return withWholePayload(...call).finally(() => underWay--);
  };
}

/** Nothing is lost by a refusal, since the sender then posts the whole payload. So none counts as a bad payload. */
function rebuilt(
  base: Kept | undefined,
  { number, body, hash }: { number: number; body: Buffer; hash: string },
  allocate: (length: number) => Buffer,
): Hashed {
  const refusal = (cause: string, headers = {}) =>
    new HttpError(409, 'payload_needed', `${cause}: send the whole payload`, headers);
  const steps = unpackSteps(body);
  if (!steps) throw refusal('The steps are damaged, or too large');
  const first = steps.length - (number - (base?.number ?? -Infinity));
  if (!base || first < 0 || first > steps.length) {
    throw refusal('The steps start at no payload that this instance has', {
      [PAYLOAD_HEADER]: `${base?.number ?? 0}`,
    });
  }
  const payload = hashed(applyEdits(base.bytes, steps.slice(first), allocate), base);
  if (payload.hash !== hash) throw refusal('The steps lead to a payload with another hash');
  if (payload.bytes.length > MAX_PAYLOAD_BYTES) throw tooLarge();
  return payload;
}

// The path of a payload: decode, read, compare, commit, deliver.
import { hashOf } from '../../diff/hash';
import { policyFor } from '../../snapshot/options/policy';
import { decodeBytes } from '../../snapshot/reading/decode';
import { heardFrom, type Sighting } from '../blindness';
import { entityReader, untilWritten, type WatchContext, withDeadline } from '../context';
import { deliverPromptly, type Result } from '../delivery/deliver';
import type { Arrival, Head, Written } from '../head';
import { publishDue } from '../holds/end-holds';
import { holdRules } from '../holds/knowledge';
import { Refusal } from '../outcome';
import { admitQuery } from './one-query';
import { fingerprintOf, isRepeat, storeRepeat } from './repeat';
import { storeIncrements, storeState } from './store-payload';
import { isLarge, longDeadline } from './time-budget';

export interface Arrived extends Arrival, Sighting {
  /** A digest of what the sender asks Consul for. */
  query?: string;
}

interface Posted {
  body: Buffer;
  /** A hash of it, where the caller has had to work one out already. */
  hash?: string;
  /** In a heartbeat, the fingerprint of the payload that the empty body stands for. */
  standsFor?: string;
  isUpload: boolean;
}

/** Stores a payload, and then delivers what it can by `answerBy`. Gives its fingerprint if a heartbeat may use it. */
export async function ingest(
  request: WatchContext,
  { body, hash, standsFor, isUpload }: Posted,
  arrived: Arrived,
  answerBy: number,
): Promise<Result & { fingerprint?: string }> {
  const starting = isUpload ? withDeadline(request, longDeadline(request)) : request;
  const [first, reader] = await readHeadAndKey(starting);
  const policy = policyFor(request.options, request.watch);
  // Sealing takes about 2 ms for each key that changed, so even a small payload can take long.
  const isSlow = isLarge(body, first) || policy.view.sealTo !== undefined;
  const context = isSlow ? withDeadline(request, longDeadline(request)) : starting;

  const { type } = reader;
  const fingerprint = standsFor ?? fingerprintOf(hash ?? hashOf(body), policy.view, reader.digest);
  // Where the index says nothing about order, only Consul's own 0 is kept, since that orders nothing.
  const index = 'unorderedIndex' in type && arrived.index !== '0' ? null : arrived.index;
  const arrival = { index, datacenter: arrived.datacenter, arrivedAt: arrived.arrivedAt, fingerprint };
  let bytes: Buffer | undefined;
  const overdue: Written[] = [];

  async function store(found: Head): Promise<Written | undefined> {
    // The relay may be late. A change that has waited its time is published before this payload can undo it.
    const rules = holdRules(context);
    const stored = await publishDue(context, rules, found, overdue);
    if (!stored) return undefined;

    // Events add up and cannot flap, and one that is refused is not sent again. So there, every query counts.
    const admitted = 'increments' in type ? stored : await admitQuery(context, stored, arrived.query);
    const { head, unseenSince } = heardFrom(context.options, context.watch, admitted, arrived);
    if (isRepeat(head, fingerprint, policy.view)) return storeRepeat(context, rules, head, arrival);
    if (standsFor !== undefined) throw new Refusal('payload_needed', 'Send the whole payload');

    bytes ??= decodeBytes(body);
    const payload = { watchType: context.watch.watchType, bytes };
    const attempt = { context, head, reader, policy, rules, arrival, payload, unseenSince };
    return 'increments' in type ? storeIncrements(attempt, type) : storeState(attempt, type);
  }

  const written = await untilWritten(context, store, first).catch(async (error) => {
    // The relay will find nothing due, so what was committed for it goes out even if the payload is refused.
    const last = overdue.at(-1);
    if (last) await deliverPromptly(context, last, answerBy, overdue);
    throw error;
  });
  context.telemetry.measure('Payloads', 1);
  const result = await deliverPromptly(context, written, answerBy, overdue);
  return written.head.fingerprint === fingerprint ? { ...result, fingerprint } : result;
}

/** On a cold instance each takes a call, so they go together. */
function readHeadAndKey(context: WatchContext) {
  const early = entityReader(context).catch(() => undefined);
  return untilWritten(
    context,
    async (head) => [head, (await early) ?? (await entityReader(context))] as const,
  );
}

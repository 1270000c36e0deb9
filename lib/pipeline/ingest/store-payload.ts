// One try at storing a payload, against the head as it was read. Each gives nothing if another writer came first.
import { compare, patchBetween } from '../../snapshot/compare';
import { incrementStep } from '../../snapshot/increments';
import type { Policy } from '../../snapshot/options/policy';
import type { EntityReader } from '../../snapshot/options/view';
import { readEntities, readIncrements } from '../../snapshot/reading/payload';
import type { Payload } from '../../snapshot/reading/walk';
import { type Delta, EMPTY, type Entities, isEmptyDelta } from '../../snapshot/snapshot';
import { watchName } from '../../watch-types/names';
import type { IncrementType, SnapshotType } from '../../watch-types/watch-type';
import { tryRevise, type WatchContext } from '../context';
import type { Arrival, Head, Written } from '../head';
import { decide } from '../holds/decide';
import { type HoldRules, newestOf } from '../holds/knowledge';
import { placed, standingOf } from '../holds/order';
import { waitingOutcome } from '../holds/summary';
import { readState, type WatchState, writeState } from '../holds/watch-state';
import { commit } from '../store/commit';
import { currentSnapshot, keepWarm } from '../store/load-snapshot';
import { comparable, narrowed, type ReadThrough, revisionFrom, uncorrected, widened } from './options-change';
import { staleOutcome } from './repeat';
import { seal } from './seal';

interface Attempt {
  context: WatchContext;
  head: Head;
  reader: EntityReader;
  policy: Policy;
  rules: HoldRules;
  arrival: Arrival;
  payload: Payload;
  /** Set where nobody was looking before this payload. */
  unseenSince?: number;
}

/** For a payload that is the whole state. */
export async function storeState(attempt: Attempt, type: SnapshotType): Promise<Written | undefined> {
  const { context, head, reader, policy, rules, arrival } = attempt;
  const stored = await readState(context, head, reader);
  if (!head.live) return storeFirstState(attempt, type, stored);

  const standing = standingOf(arrival, stored.order);
  const before = narrowed(reader, stored, policy.view);
  const { entities, readThrough } = read(attempt, type, stored, before);

  const payload = comparable(before, entities, readThrough);
  const { delta, ...known } = decide(rules, before, payload, arrival);
  const isNewestState = () => compare(type, newestOf(known), payload).changes.length === 0;
  // A stale request may be on an instance that still has the last deployment's options. Writing would bring them back.
  if (standing === 'stale' && known.holds === before.holds)
    return { head, outcome: staleOutcome(rules, head, arrival, isNewestState()) };

  const decided = { ...before, ...known };
  // New options take effect with the newest payload. After a deleted key's tombstone has gone, a quiet watch may
  // send only a lower index for months, so one with the same state serves too.
  const isBaseline =
    standing === 'lower_index' ? isNewestState() : known.order.fingerprint === arrival.fingerprint;
  const state = isBaseline ? widened(decided, policy.view, readThrough, arrival) : decided;
  if ([...before.views, policy.view].some(({ sealTo }) => sealTo)) await seal(context, stored, state);
  const written = await writeState(
    context,
    head,
    stored,
    revisionFrom(stored, { state, delta }),
    attempt.unseenSince,
  );
  if (written?.outcome.outcome !== 'unchanged') return written;
  return { ...written, outcome: waitingOutcome(rules, written.head, standing === 'lower_index') };
}

/** A first snapshot is never held. */
async function storeFirstState(attempt: Attempt, type: SnapshotType, empty: WatchState) {
  const { context, head, policy, rules, arrival } = attempt;
  const views = [policy.view];
  const payload = read(attempt, type, empty, { ...empty, views }).entities;
  const { delta, entities } = compare(type, empty.published, payload);
  const state = { ...empty, views, published: entities, order: placed(rules, empty.order, arrival) };
  if (policy.view.sealTo) await seal(context, empty, state);
  return writeState(context, head, empty, { state, delta: asFirst(policy, { ...delta, views }, entities) });
}

/** The last payload that was read is the guide that makes reading this one quick. This one is kept for the next. */
function read(
  { context, head, reader, payload }: Attempt,
  type: SnapshotType,
  stored: WatchState,
  { views, published }: WatchState,
) {
  const guide = context.cache.warm.get(watchName(context.watch))?.value.reading;
  const reading = readEntities(payload, type, reader.digest, views, guide);
  keepWarm(
    context,
    head,
    { snapshot: { views: stored.views, entities: stored.published }, reading },
    reading.bytes.length,
  );
  const readThrough: ReadThrough = (other) =>
    uncorrected(type, published, readEntities(payload, type, reader.digest, other, reading).entities);
  return { entities: uncorrected(type, published, reading.entities), readThrough };
}

/** For a payload that says what happened. It is never stale or held. */
export async function storeIncrements(attempt: Attempt, type: IncrementType): Promise<Written | undefined> {
  const { context, head, reader, policy, arrival, payload, unseenSince } = attempt;
  const snapshot = await currentSnapshot(context, head);
  const increments = readIncrements(payload, type, reader.digest);
  const step = incrementStep(reader, snapshot, increments, policy.view, context.clock.now());
  const delta = head.live || step.isNews ? step.delta : asFirst(policy, step.delta, step.next.entities);
  if (!head.live || !isEmptyDelta(delta))
    return commit(context, head, { ...step, delta }, { ...arrival, unseenSince });
  const written = await tryRevise(context, head);
  return written && { head: written, outcome: { outcome: 'unchanged' } };
}

function asFirst({ initial }: Policy, delta: Delta, entities: Entities): Delta {
  return initial === 'silent'
    ? { ...delta, changes: [], patch: patchBetween(EMPTY.entities, entities) }
    : delta;
}

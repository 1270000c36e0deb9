// Where a payload stands among those that the watch has had, by its index and by when Consul gave it to its sender.
import { SECOND } from '../clock';
import type { Arrival, Candidate, Order } from '../head';
import { type HoldRules, heldUntil } from './knowledge';

/** How far one agent is commonly behind another. */
const LAG = 10 * SECOND;

type Standing =
  /** Consul's newest state, as far as anyone can tell. */
  | 'newest'
  /** It came later, with a lower index: from a lagging agent, or after a restore. */
  | 'lower_index'
  /** A newer payload has overtaken it. */
  | 'stale';

export function standingOf(arrival: Arrival, order: Order): Standing {
  // A retry from before a restore can have any index, since Consul has started to count again.
  if (arrival.arrivedAt < (order.loweredAt ?? 0)) return 'stale';
  if (isLower(order.index, arrival.index)) return 'newest';
  if (arrival.arrivedAt < order.arrivedAt) return 'stale';
  if (!isLower(arrival.index, order.index)) return 'newest';
  return arrival.arrivedAt < (order.lower?.arrivedAt ?? 0) ? 'stale' : 'lower_index';
}

/** The order once a payload has taken its place in it, as the candidate or as the newest. */
export function placed(rules: HoldRules, order: Order, arrival: Arrival): Order {
  if (standingOf(arrival, order) === 'lower_index')
    return { ...order, lower: asCandidate(rules, order, arrival) };
  return {
    ...order,
    index: arrival.index ?? order.index,
    datacenter: arrival.datacenter,
    fingerprint: arrival.fingerprint,
    arrivedAt: Math.max(order.arrivedAt, arrival.arrivedAt),
    earlier: earlierIndexes(order, arrival),
    lower: candidateAfter(rules, order, arrival),
  };
}

/** The order once the candidate is taken: the watch goes on from its index. */
export function lowered({ index, datacenter, arrivedAt }: Candidate): Order {
  return { index, datacenter, arrivedAt, loweredAt: arrivedAt };
}

export function orderOf(head: Order): Order {
  const { index, datacenter, arrivedAt, fingerprint, earlier, lower, loweredAt } = head;
  return { index, datacenter, arrivedAt, fingerprint, earlier, lower, loweredAt };
}

function isLower(a: string | null, b: string | null): boolean {
  return a !== null && b !== null && BigInt(a) < BigInt(b);
}

function asCandidate(rules: HoldRules, order: Order, { index, datacenter, arrivedAt }: Arrival): Candidate {
  const { lower, earlier } = order;
  // It looked like lag, but no agent has caught up in a whole hold, and here is the lower index again.
  if (lower?.isLag && arrivedAt >= lower.until) return { index, datacenter, arrivedAt, until: rules.now };

  const [, had = order.index] = earlier?.find(([until]) => until > arrivedAt - LAG) ?? [];
  // An agent that was lagging, and has not gone back, is still lagging.
  const isLag = !isLower(index, had) || (lower?.isLag && !isLower(index, lower.index));
  const until = lower && lower.until > rules.now ? lower.until : heldUntil(rules);
  return { index, datacenter, arrivedAt, until, isLag };
}

/**
 * A retry with a high index can get through after payloads that Consul gave out later, with a lower one. Had they
 * come in order, the last of those would now be the candidate, so it becomes that. Otherwise there is none.
 */
function candidateAfter(rules: HoldRules, order: Order, arrival: Arrival): Candidate | undefined {
  const { lower, index, datacenter = null, arrivedAt } = order;
  if (lower && lower.until > rules.now) return lower.arrivedAt > arrival.arrivedAt ? lower : undefined;
  if (arrivedAt - arrival.arrivedAt <= LAG) return undefined;
  return { index, datacenter, arrivedAt, until: heldUntil(rules) };
}

/** Keeps the indexes that the watch had within the time of a lag. A busy watch keeps one for each second. */
function earlierIndexes(
  { index, earlier = [] }: Order,
  { index: next, arrivedAt }: Arrival,
): Order['earlier'] {
  const recent = earlier.filter(([until]) => until > arrivedAt - LAG);
  if (index === null || !isLower(index, next)) return recent;
  // A retry counts from when Consul gave it out. The lower indexes that the watch has had since then are forgotten.
  const before = recent.filter(([until]) => until <= arrivedAt);
  const [, had = index] = recent[before.length] ?? [];
  const [lastUntil = 0, lastIndex = had] = before.at(-1) ?? [];
  const isSameSecond = Math.floor(arrivedAt / SECOND) === Math.floor(lastUntil / SECOND);
  return isSameSecond ? before.with(-1, [arrivedAt, lastIndex]) : [...before, [arrivedAt, had]];
}

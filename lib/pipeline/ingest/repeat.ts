// Most requests repeat the newest payload: several agents send each state, and `watch` sends heartbeats.
// A repeat is recognised by its fingerprint, and is answered from the head alone.
import { hashOf } from '../../diff/hash';
import type { View } from '../../snapshot/options/view';
import type { Digest } from '../../watch-types/watch-type';
import { tryRevise, type WatchContext } from '../context';
import type { Arrival, Head, Written } from '../head';
import type { HoldRules } from '../holds/knowledge';
import { placed, standingOf } from '../holds/order';
import { waitingOutcome } from '../holds/summary';
import type { Outcome } from '../outcome';

/**
 * The same bytes mean something else under other options, so a fingerprint starts with a mark of the view.
 * It is keyed, or it would let a reader of the table test guesses at a redacted value.
 */
export function fingerprintOf(bodyHash: string, view: View, digest: Digest): string {
  return viewMark(view) + digest(bodyHash).slice(-24);
}

export function isRepeat(head: Head, fingerprint: string, view: View): boolean {
  // While a lower index is held, a repeat of the newest payload shows that the lower one was lag.
  // Dropping that hold needs the held changes, so the shortcut is not taken.
  const holdsLowerIndex = head.holds.some(({ reason }) => reason === 'lower_index');
  return head.fingerprint === fingerprint && fingerprint.startsWith(viewMark(view)) && !holdsLowerIndex;
}

export async function storeRepeat(
  context: WatchContext,
  rules: HoldRules,
  head: Head,
  arrival: Arrival,
): Promise<Written | undefined> {
  const standing = standingOf(arrival, head);
  if (standing === 'stale') return { head, outcome: staleOutcome(rules, head, arrival, true) };
  const written = await tryRevise(context, { ...head, ...placed(rules, head, arrival) });
  return written && { head: written, outcome: waitingOutcome(rules, written, standing === 'lower_index') };
}

/**
 * Two agents often send one state at one index, and one request overtakes the other.
 * The slower one has missed nothing, so it is not told `stale`.
 */
export function staleOutcome(rules: HoldRules, head: Head, arrival: Arrival, isSameState: boolean): Outcome {
  return isSameState && arrival.index === head.index
    ? waitingOutcome(rules, head, false)
    : { outcome: 'stale' };
}

function viewMark(view: View): string {
  return hashOf(JSON.stringify(view)).slice(0, 8);
}

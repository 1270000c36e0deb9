// Holds the commits against what the agents sent, and what they were told.
import { isDeepStrictEqual } from 'node:util';
import { SECOND } from '../../../lib/pipeline/clock';
import { must } from '../violation';
import { stateAt } from './commits';
import { isTaken, LATEST_LANDING, possiblyLagging } from './lag';

export function checkPayloads(world, watch, commits) {
  for (const { status, body, isHeartbeat } of watch.requests) {
    const isExpected =
      status < 300 || (isHeartbeat && status === 409) || (status >= 500 && !world.scenario.calm);
    must(isExpected, 'a good payload fails only by a fault', () => `${status} ${JSON.stringify(body)}`);
  }
  if (watch.type !== 'event' && watch.deletions.length === 0) checkRestores(world, watch, commits);
  // A deletion forgets the payloads before it, 2xx or not.
  const deletedAt = watch.deletions.at(-1)?.time ?? 0;
  const taken = watch.requests.filter((request) => isTaken(request) && request.arrivedAt > deletedAt);
  const state = stateAt(watch, commits);
  if (watch.type === 'event') checkEvents(taken, state);
  else if (taken.length > 0) checkFinalState(world, watch, state, taken);
}

/**
 * The final state is that of a payload which no 2xx has superseded. Mostly that leaves only Consul's last state:
 * there are others where an agent that never retries got a 503 for it, or where a restore looks like lag.
 */
function checkFinalState(world, { requests, consul, discards }, state, taken) {
  const lagging = possiblyLagging(world, requests);
  // A payload that looks like lag also replaces the state of a lower index that is still held.
  const hold = world.scenario.options.holdSeconds * SECOND + 2 * world.scenario.skew;
  const mayNotCount = (request) =>
    [...lagging].some((lag) => lag.orderedAt >= request.orderedAt && lag.arrivedAt <= request.endedAt + hold);
  const supersedes = (later, earlier) =>
    later.orderedAt > earlier.orderedAt &&
    (later.version.index >= earlier.version.index || !mayNotCount(later));
  const standing = requests.filter((request) => !taken.some((other) => supersedes(other, request)));
  // A discard drops changes of the payloads before it, so one that comes after it has to supersede them.
  const discardedAt = (discards.at(-1)?.arrivedAt ?? -Infinity) + LATEST_LANDING;
  if (standing.some(({ orderedAt }) => orderedAt <= discardedAt))
    return world.count('final state: left open by a discard');
  const possible = standing.map(({ version }) => version);
  must(
    possible.some((version) => isDeepStrictEqual(version.state, state)),
    'the messages rebuild the final state',
    () => `The consumer holds none of the versions ${possible.map(({ number }) => number)}`,
  );
  const isCertain = possible.every((version) => version === consul.versions.at(-1));
  world.count(isCertain ? "final state: must be Consul's last" : 'final state: one of several');
}

/** Once a lower index is published, a payload from before it changes nothing, however high its own index. */
function checkRestores({ scenario, count }, { requests }, commits) {
  for (const [i, { index, time }] of commits.entries()) {
    if (!(index < commits[i - 1]?.index)) continue;
    const firstOf = (some) => Math.min(...some.map(({ orderedAt }) => orderedAt));
    const higherAt = firstOf(requests.filter(({ version }) => version.index === commits[i - 1].index));
    // A restore whose changes were none, or were held, has no message. The commit is then that of a later payload.
    const restoredAt = firstOf(
      requests.filter(
        ({ version, orderedAt }) =>
          version.index === index || (version.index < index && orderedAt > higherAt),
      ),
    );
    for (const { orderedAt, arrivedAt, version, status, body } of requests) {
      if (orderedAt >= restoredAt || arrivedAt <= time + scenario.skew + LATEST_LANDING || status >= 300)
        continue;
      // A repeat of the present state is answered as that state is.
      if (requests.some((other) => other.version.index === version.index && other.orderedAt >= restoredAt))
        continue;
      count('retries from before a restore');
      must(body.outcome === 'stale', 'a retry does not undo a restore', () => `Version ${version.number}`);
    }
  }
}

function checkEvents(taken, state) {
  for (const { version } of taken)
    for (const id of version.state.keys()) must(state.has(id), 'an event that got a 2xx arrives', () => id);
}

import { type Diff, diff } from '../diff/diff';
import { equal } from '../diff/json';
import type { Change } from '../message/envelope';
import { isOptionalMap } from '../watch-types/maps';
import type { Entity, Facts, WatchType } from '../watch-types/watch-type';
import { withoutZeros } from '../watch-types/zero-values';
import { edited, forEachDifference } from './overlay';
import { withoutSenderFields } from './sender-fields';
import { applyToValue, asStored, type Delta, type Entities, type Patch, type StoredEntity } from './snapshot';
import { textOnlyChanges } from './spelling';

/** How many entities are added, removed and changed. */
export interface Counts {
  added: number;
  removed: number;
  changed: number;
}

interface Comparison extends Counts {
  /** Sorted by path, so that the order of a payload changes nothing. */
  changes: Change[];
  /** The changes, and whatever else a commit has to store. */
  delta: Delta;
  /** Exactly what applying `delta` gives. */
  entities: Entities;
}

/**
 * Remembers which stored entity a payload's entity equals, where the two differ only in what is no change. After an
 * upgrade of Consul that can be every entity, for good, and without this each payload would be compared in full.
 */
const storedFormOf = new WeakMap<Entity, StoredEntity>();

export function compare(type: WatchType, before: Entities, after: Entities): Comparison {
  const found: Change[][] = [];
  const storedOtherwise = new Map<string, StoredEntity>();
  const keep: StoredEntity[] = [];
  const counts = { added: 0, removed: 0, changed: 0 };

  forEachDifference(before, after, (key, old, entity) => {
    if (old && !entity) {
      found.push([removalOf(type, old)]);
      counts.removed++;
    }
    if (!entity) return;
    const { changes, stored } = compareEntity(type, old, entity);
    if (changes.length > 0) {
      found.push(changes);
      counts[old ? 'changed' : 'added']++;
    }
    if (stored !== entity) storedOtherwise.set(key, stored);
    // A message carries its entity's facts into the log. Facts that change without one, as when another
    // instance fails in place of the first, must be stored too, or only this instance's cache would have them.
    const hasNewFacts = changes.length === 0 && old && !sameFacts(type, old, stored);
    if (hasNewFacts || !sameUnpublished(old, stored)) keep.push(asStored(stored));
  });

  found.sort((a, b) => byPath(a[0]?.diff[1] ?? [], b[0]?.diff[1] ?? []));
  const changes = found.flat();
  const delta = keep.length > 0 ? { changes, patch: { keep, drop: [] } } : { changes };
  return { changes, delta, entities: edited(after, storedOtherwise), ...counts };
}

/** The changes of one entity, and the entity that applying them gives. */
function compareEntity(
  type: WatchType,
  old: StoredEntity | undefined,
  entity: StoredEntity,
): { changes: Change[]; stored: StoredEntity } {
  const { path } = entity;
  if (!old) return { changes: asChanges(type, old, entity, [['+', path, entity.value]]), stored: entity };
  if (storedFormOf.get(entity) === old) return { changes: [], stored: old };
  const respelled = textOnlyChanges(type, old, entity);
  if (!old.unannounced && equal(old.value, entity.value)) return { changes: respelled, stored: entity };

  const meaningOf = type.absentIsZero ? withoutZeros : undefined;
  const all = diff(old.value, entity.value, path, { content: type.content, isOptionalMap, meaningOf });
  const { diffs, unannounced } = withoutSenderFields(type, all, old.unannounced);
  const changes = asChanges(type, old, entity, diffs).concat(respelled);
  // What is no change is not stored either, so that the snapshot stays exactly what the messages add up to.
  const value = applyToValue(old.value, diffs, path.length);
  if (equal(unannounced, entity.unannounced) && equal(value, entity.value))
    return { changes, stored: entity };
  const stored = { ...entity, value, unannounced };
  storedFormOf.set(entity, stored);
  return { changes, stored };
}

function asChanges(
  type: WatchType,
  old: StoredEntity | undefined,
  entity: StoredEntity,
  diffs: Diff[],
): Change[] {
  const facts = type.factsOfChange?.(old, entity) ?? entity.facts;
  return diffs.map((operation) => ({ name: entity.name, facts, diff: operation }));
}

/** An entity's facts as they are shown. A stored one can also have those of its last change, such as `previous_status`. */
export function factsOf(type: WatchType, entity: StoredEntity): Facts {
  const stored = asStored(entity);
  return type.factsOfChange?.(stored, stored) ?? stored.facts;
}

/** A fact that an earlier release did not store counts as null, so an upgrade does not store every entity again. */
function sameFacts(type: WatchType, a: StoredEntity, b: StoredEntity): boolean {
  if (equal(a.facts, b.facts)) return true;
  const [old, facts] = [factsOf(type, a), factsOf(type, b)];
  return Object.entries(facts).every(([name, fact]) => equal(old[name] ?? null, fact));
}

/** Whether two entities agree in what is stored without being in any message. */
function sameUnpublished(a: StoredEntity | undefined, b: StoredEntity): boolean {
  return (
    equal(a?.original, b.original) &&
    equal(a?.spelling, b.spelling) &&
    a?.hasDigestInText === b.hasDigestInText &&
    a?.sealed?.digest === b.sealed?.digest &&
    equal(a?.unannounced, b.unannounced)
  );
}

export function changesOf(type: WatchType, old: StoredEntity | undefined, entity: Entity): Change[] {
  return compareEntity(type, old, entity).changes;
}

export function removalOf(type: WatchType, entity: Entity): Change {
  const stored = asStored(entity);
  const { name, path, value } = stored;
  const facts = type.factsOfChange?.(stored, undefined) ?? stored.facts;
  return { name, facts, diff: ['-', path, value] };
}

/** The patch that turns `before` into exactly `after`. */
export function patchBetween(before: Entities, after: Entities): Patch {
  const patch: Patch = { keep: [], drop: [] };
  forEachDifference(before, after, (key, old, entity) => {
    if (!entity) patch.drop.push(key);
    else if (!old || !sameStored(asStored(old), asStored(entity))) patch.keep.push(asStored(entity));
  });
  return patch;
}

function sameStored(a: StoredEntity, b: StoredEntity): boolean {
  return equal(a.value, b.value) && equal(a.facts, b.facts) && sameUnpublished(a, b);
}

export function byPath(a: readonly string[], b: readonly string[]): number {
  for (const [i, left] of a.entries()) {
    const right = b[i] ?? '';
    if (left !== right) return left < right ? -1 : 1;
  }
  return a.length - b.length;
}

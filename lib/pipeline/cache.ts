import { LRUCache } from 'lru-cache';
import type { Change } from '../message/envelope';
import type { Reading } from '../snapshot/reading/payload';
import type { Snapshot } from '../snapshot/snapshot';

/** A watch as this instance last saw it. */
export interface Warm {
  sequence: number;
  commitId: string;
  snapshot: Snapshot;
  /** Its bytes are safe only while it is here: see http/kept-payloads.ts. */
  reading?: Reading;
}

/** A commit's changes by position. They stay packed until they are asked for. */
export interface ChangeList {
  length: number;
  get(position: number): Change | undefined;
}

/** A value, and the size of the JSON that it came from. */
export interface Sized<T> {
  value: T;
  bytes: number;
}

/** Measured on generated states: parsed entities take up to three times their JSON, and this much each besides. */
const MEMORY_PER_JSON_BYTE = 3;
const MEMORY_PER_ENTITY = 300;
const MEMORY_PER_ENTRY = 1024;

/** What a warm instance keeps in memory, within a bound. The least recently used goes first. */
export function createCache(maxBytes: number) {
  const entries = new LRUCache<string, Sized<unknown>>({ maxSize: maxBytes });

  /** `moreMemory` is what a value takes besides its parsed JSON. An entry counts as `maxSize` at most. */
  function section<T>(name: string, moreMemory: (value: T) => number, maxSize = Infinity) {
    return {
      get: (key: string) => entries.get(`${name}:${key}`) as Sized<T> | undefined,
      set(key: string, entry: Sized<T>): Sized<T> {
        const size = entry.bytes * MEMORY_PER_JSON_BYTE + moreMemory(entry.value) + MEMORY_PER_ENTRY;
        entries.set(`${name}:${key}`, entry, { size: Math.min(size, maxSize) });
        return entry;
      },
    };
  }
  const ofSnapshot = ({ entities }: Snapshot) => entities.size * MEMORY_PER_ENTITY;

  return {
    /** By watch. */
    warm: section<Warm>('warm', ({ snapshot }) => ofSnapshot(snapshot)),
    /** By watch and sequence, for reading an older snapshot page by page. */
    past: section<Snapshot>('past', ofSnapshot),
    /** By blob id, for what is held, which each payload reads again. */
    records: section<unknown[]>('records', (records) => records.length * MEMORY_PER_ENTITY),
    /**
     * By commit id, for delivering or reading a large commit a piece at a time. One that is larger than the
     * whole cache is kept alone: it is in memory anyway, and would otherwise be read again for each piece.
     */
    changes: section<ChangeList & { packedBytes: number }>('changes', (list) => list.packedBytes, maxBytes),
  };
}

export type Cache = ReturnType<typeof createCache>;

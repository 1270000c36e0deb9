// Walking the items of a payload, and refusing one that is malformed, too long or of another type.
import { isObject, type Json, type JsonObject } from '../../diff/json';
import { BadPayload } from '../../watch-types/bad-payload';
import type { WatchTypeName } from '../../watch-types/names';
import { otherTypeOf, WATCH_TYPES } from '../../watch-types/watch-types';
import { CLOSE_LIST, COMMA, endOfValue, notJson, OPEN_LIST, parseItems, parseRange, skipSpace } from './scan';

const MAX_ENTITIES = 500_000;
const MAX_QUOTED_LENGTH = 200;
const MAX_BYTES_AT_ONCE = 64 * 1024;

export interface Payload {
  watchType: WatchTypeName;
  /** Plain UTF-8, as `decodeBytes` gives it. */
  bytes: Buffer;
}

/** An item of a list comes with its range in the bytes. Other items have the empty range. */
type Visit = (item: JsonObject, start: number, end: number) => void;

/** Is offered each place where an item of a list starts, and says if items from there on need no visit. */
type Skip = (start: number) => { count: number; end: number } | undefined;

export function forEachItem(payload: Payload, visit: Visit, skip?: Skip): void {
  const { bytes } = payload;
  const start = skipSpace(bytes, 0);
  if (start === bytes.length)
    throw new BadPayload('empty_body', 'The body is empty. An empty state is null or []');
  const end =
    bytes[start] === OPEN_LIST ? walkList(payload, start, visit, skip) : walkValue(payload, start, visit);
  const rest = skipSpace(bytes, end);
  if (rest < bytes.length) throw notJson(bytes, rest);
}

function walkList({ bytes, watchType }: Payload, start: number, visit: Visit, skip?: Skip): number {
  let at = skipSpace(bytes, start + 1);
  if (bytes[at] === CLOSE_LIST) return at + 1;
  // Items parse faster together, so the more of them could not be skipped, the more are taken at once.
  for (let count = 0, parsedBytes = 0; ; at = skipSpace(bytes, at + 1)) {
    const skipped = skip?.(at);
    let end = skipped?.end ?? at;
    count += skipped?.count ?? 0;
    for (const item of skipped ? [] : parseItems(bytes, at, Math.min(parsedBytes, MAX_BYTES_AT_ONCE))) {
      refuseOtherType(item.value, watchType, true);
      explaining(watchType, count++, item.value, (object) => visit(object, item.start, item.end));
      end = item.end;
    }
    if (count > MAX_ENTITIES) throw tooMany();
    parsedBytes = skipped ? 0 : parsedBytes + end - at;
    at = skipSpace(bytes, end);
    if (bytes[at] === CLOSE_LIST) return at + 1;
    if (bytes[at] !== COMMA) throw notJson(bytes, at);
  }
}

function walkValue({ bytes, watchType }: Payload, start: number, visit: Visit): number {
  const end = endOfValue(bytes, start, 0, WATCH_TYPES[watchType].maxObjectValues);
  const value = parseRange(bytes, start, end);
  if (value === null) return end;
  if (!isObject(value))
    throw new BadPayload('invalid_payload', 'The payload must be a list, an object or null');
  refuseOtherType(value, watchType, false);
  const items = WATCH_TYPES[watchType].items?.(value) ?? [value];
  if (items.length > MAX_ENTITIES) throw tooMany();
  for (const [i, item] of items.entries()) explaining(watchType, i, item, (object) => visit(object, 0, 0));
  return end;
}

/** Adds to an error which item it is about. */
function explaining(
  watchType: WatchTypeName,
  position: number,
  item: Json,
  read: (item: JsonObject) => void,
): void {
  try {
    if (!isObject(item)) throw new BadPayload('invalid_payload', 'it must be an object');
    read(item);
  } catch (error) {
    if (!(error instanceof BadPayload)) throw error;
    const name = isObject(item) ? (item.Key ?? item.CheckID ?? item.ID) : undefined;
    const named = typeof name === 'string' && name !== '' ? ` (${quoted(name)})` : '';
    throw new BadPayload(
      error.code,
      `Item ${position} of the ${watchType} payload${named}: ${error.message}`,
    );
  }
}

function refuseOtherType(item: Json, watchType: WatchTypeName, isInList: boolean): void {
  const other = isObject(item) && otherTypeOf(item, watchType);
  if (other === 'nodes' && isObject(item) && 'ServiceID' in item) {
    throw new BadPayload(
      'wrong_watch_type',
      'The payload looks like the output of /v1/catalog/service, which no watch type reads. ' +
        'Send that of /v1/health/service, as watch type service or health',
    );
  }
  if (other && !(isInList && isOneObject(other))) {
    throw new BadPayload(
      'wrong_watch_type',
      `The payload looks like one of watch type ${other}, not ${watchType}`,
    );
  }
  if (isInList && isOneObject(watchType))
    throw new BadPayload('invalid_payload', `A ${watchType} payload is an object`);
}

function isOneObject(name: WatchTypeName): boolean {
  return WATCH_TYPES[name].maxObjectValues !== undefined;
}

export function quoted(name: Json): string {
  return JSON.stringify(name).slice(0, MAX_QUOTED_LENGTH);
}

function tooMany(): BadPayload {
  return new BadPayload('too_many_entities', `The payload has more than ${MAX_ENTITIES} entities`);
}

// Readers for the fields of Consul's objects, shared by the watch types.
import { isUtf8 } from 'node:buffer';
import { hashOf } from '../diff/hash';
import { canonical, isObject, type Json, type JsonObject, setMember } from '../diff/json';
import { BadPayload, MAX_ITEM_VALUES, tooManyValues } from './bad-payload';
import type { Entity, Facts } from './watch-type';

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

const BOOKKEEPING = new Set(['CreateIndex', 'ModifyIndex', 'ContentHash']);

/** Maps that Consul writes as `null` when they are empty. */
const NULLABLE_MAPS = new Set(['Meta', 'TaggedAddresses', 'Header', 'Config']);

/** A shallow copy of one of Consul's own objects, without its bookkeeping and without `dropped`. */
export function fieldsOf(item: JsonObject, ...dropped: string[]): JsonObject {
  const fields: JsonObject = {};
  for (const name of Object.keys(item)) {
    if (BOOKKEEPING.has(name) || dropped.includes(name)) continue;
    setMember(fields, name, item[name] ?? (NULLABLE_MAPS.has(name) ? {} : null));
  }
  return fields;
}

export function required(item: JsonObject, field: string): string {
  const value = item[field];
  if (typeof value === 'string' && value !== '') return value;
  throw new BadPayload('invalid_payload', `${field} must be a string that is not empty`);
}

export function text(value: Json | undefined): string | null {
  return typeof value === 'string' ? value : null;
}

/**
 * An entity's facts, with `fact` read from the `field` that it repeats. While that field is still settling,
 * the stored fact is ahead of it, and could tell of a flap that is never published.
 */
export function factsAsPublished(entity: Entity | undefined, fact: string, field: string): Facts {
  const { facts = {}, value = {} } = entity ?? {};
  // A fact that the options hide stays hidden.
  return facts[fact] && text(value[field]) ? { ...facts, [fact]: text(value[field]) } : facts;
}

/** At most `length` UTF-16 units of `whole`, and never half a character. */
export function cut(whole: string, length: number): string {
  return whole.slice(0, length).replace(/[\ud800-\udbff]$/, '');
}

export function objectIn(value: Json | undefined, what: string): JsonObject {
  if (isObject(value)) return value;
  throw new BadPayload('invalid_payload', `${what} must be an object`);
}

export function listIn(value: Json | undefined, what: string): Json[] {
  if (Array.isArray(value)) return value;
  if (value == null || (isObject(value) && Object.keys(value).length === 0)) return [];
  throw new BadPayload('invalid_payload', `${what} must be a list`);
}

/** Tags without their order or repeats. */
export function tagList(tags: Json | undefined, what: string): string[] {
  const list = listIn(tags, what);
  // The scan of a `services` payload limits only its total.
  if (list.length > MAX_ITEM_VALUES) throw tooManyValues(what);
  if (list.every((tag) => typeof tag === 'string')) return [...new Set(list)].sort();
  throw new BadPayload('invalid_payload', `${what} must hold only strings`);
}

export function tagMap(tags: string[]): JsonObject {
  return Object.fromEntries(tags.map((tag) => [tag, true]));
}

/**
 * Turns a list whose order means nothing into a map. Members that share an identity
 * are told apart by their content, so that neither is lost and their order still means nothing.
 */
export function keyed(
  list: Json | undefined,
  what: string,
  identify: (item: JsonObject) => string,
): JsonObject {
  const members = listIn(list, what).map((item) => objectIn(item, `each member of ${what}`));
  const entries = members.map((item) => [identify(item), item] as const);
  const counts = new Map<string, number>();
  for (const [identity] of entries) counts.set(identity, (counts.get(identity) ?? 0) + 1);
  return Object.fromEntries(
    entries.map(([identity, item]) => [
      counts.get(identity) === 1 ? identity : `${identity}#${fingerprint(item)}`,
      item,
    ]),
  );
}

function fingerprint(value: Json): string {
  return hashOf(canonical(value)).slice(0, 8);
}

/** Text where the bytes are UTF-8, and `{base64}` where they are not. */
export function contentOf(bytes: Buffer): Json {
  return isUtf8(bytes) ? bytes.toString('utf8') : { base64: bytes.toString('base64') };
}

/** Node would skip what it cannot decode. */
export function base64In(value: Json | undefined, what: string): string {
  if (typeof value === 'string' && value.length % 4 === 0 && BASE64.test(value)) return value;
  throw new BadPayload('invalid_base64', `${what} is not valid base64`);
}

/** Decodes a base64 field of `fields` in place. Null stays null. */
export function decodeContent(fields: JsonObject, field: 'Value' | 'Payload'): JsonObject {
  if (fields[field] == null) return fields;
  // One character for each byte: where they are all ASCII, that is the text already.
  const bytes = atob(base64In(fields[field], field));
  fields[field] = /[\x80-\xff]/.test(bytes) ? contentOf(Buffer.from(bytes, 'latin1')) : bytes;
  return fields;
}

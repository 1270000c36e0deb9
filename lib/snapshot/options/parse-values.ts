// The `parseValues` and `parseJson` options: a key's value or an event's payload as an object to diff inside.
import { isBinary } from '../../diff/diff';
import { isObject, type Json } from '../../diff/json';
import type { Digest, Entity } from '../../watch-types/watch-type';
import { FORMATS, type Format, parseFile } from '../parsing/formats';
import { parseJsonObject } from '../parsing/json-and-toml';
import { spellingOf } from '../parsing/parsed-file';
import { ignoredPathTest } from './ignore';
import { anyOf } from './matcher';

export interface Parsing {
  parseJson: boolean;
  parseValues?: Partial<Record<Format, string[]>>;
}

/** What is kept beside a parsed value. None of it is in a message. */
export interface Source {
  /** Where none of the content is redacted or ignored: the content as Consul had it. */
  readonly original?: Json;
  /** Only under `parseValues`. A keyed digest, so it can be kept for a text that holds secrets. See spelling.ts. */
  readonly spelling?: { format: Format; digest: string };
  readonly addedByAliases?: number;
}

/** Parses the field `content` of an entity, where the options ask for that. */
export function contentParser(
  parsing: Parsing & { ignoreFields: string[] },
  content: string,
  digest: Digest,
): (entity: Entity) => Entity & Source {
  const formatOf = formatFinder(parsing);
  const isIgnored = ignoredPathTest(parsing.ignoreFields, content);
  const keepsSpelling = !parsing.ignoreFields.includes(content);
  const parsedAs = (entity: Entity, parsed: Json, original: Json) => ({
    ...entity,
    value: { ...entity.value, [content]: parsed },
    original,
  });

  return (given) => {
    const original = given.value[content];
    const entity = parsing.parseValues ? { ...given, facts: { ...given.facts, invalid: null } } : given;
    if (!original) return entity;
    const format = formatOf(entity.name);
    if (!format) {
      const parsed = parsing.parseJson && typeof original === 'string' && parseJsonObject(original);
      return parsed ? parsedAs(entity, parsed, original) : entity;
    }

    const file = parseFile(original, format);
    if ('line' in file) return { ...entity, facts: { ...entity.facts, invalid: `line ${file.line}` } };
    const { addedByAliases = 0 } = file;
    return {
      ...parsedAs(entity, file.value, original),
      ...(keepsSpelling && {
        spelling: { format, digest: digest([entity.path, spellingOf(file, isIgnored)]) },
      }),
      ...(addedByAliases > 0 && { addedByAliases }),
    };
  };
}

/** Tells whether content that has been through `used` is not parsed as `wanted` says that it should be. */
export function unparsedTest(wanted: Parsing, used: Parsing): (name: string, content: Json) => boolean {
  const [wantedFormat, usedFormat] = [formatFinder(wanted), formatFinder(used)];
  return (name, content) => {
    const format = wantedFormat(name);
    if (format) return !isObject(content) || isBinary(content) || format !== (usedFormat(name) ?? 'json');
    // `parseJson` is for every value, so only one that starts like JSON should have parsed.
    return wanted.parseJson && typeof content === 'string' && /^[\s[]*\{/.test(content);
  };
}

function formatFinder({ parseValues = {} }: Parsing): (name: string) => Format | undefined {
  const finders = FORMATS.flatMap((format) => {
    const patterns = parseValues[format];
    return patterns ? { format, matches: anyOf(patterns) } : [];
  });
  return (name) => finders.find(({ matches }) => matches(name))?.format;
}

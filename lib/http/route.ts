// What a route is, and what it is given.
import type { WatchContext } from '../pipeline/context';
import { watchFields } from '../pipeline/context';
import type { Pipeline } from '../pipeline/dependencies';
import type { LogFields } from '../pipeline/telemetry';
import type { WatchId } from '../watch-types/names';
import type { AcceptedToken, Role } from './authenticate';
import type { Sender } from './callers';
import type { Request, Response } from './exchange';
import type { WithWholePayload } from './kept-payloads';

/** Where one watch's payloads wait, when they are too large for a request. */
export interface Uploads {
  /** A URL to `PUT` one payload to. With `bytes`, it takes a body of exactly that size. */
  create(id: string, bytes?: number): Promise<string>;
  /** Reads an upload and deletes it, whatever it holds. */
  take(id: string, deadline: number): Promise<Buffer | undefined>;
}

export interface Api {
  pipeline: Pipeline;
  tokens: AcceptedToken[];
  allowsAddress(address?: string): boolean;
  uploadsOf(watch: WatchId): Uploads;
  consoleFolder: string;
}

/** What an instance of the ingest has besides. */
export interface Serving extends Api {
  withWholePayload: WithWholePayload;
}

export interface Call extends Serving {
  request: Request;
  /** Whether the caller holds the admin token. */
  access: 'admin' | 'read';
  /** Where a sender with a token of its own may post. */
  sender?: Sender;
  /** Who is calling, for the logs. */
  caller: LogFields;
  answerBy: number;
  /** For reading and storing. */
  deadline: number;
}

export interface WatchCall extends Call {
  context: WatchContext;
  uploads: Uploads;
}

export type Route<C> = [
  methods: string[],
  path: string,
  role: Role | 'anyone',
  answer: (call: C) => Promise<Response>,
];

/** Logs what a caller has done to a watch. */
export function logDone({ context, caller }: WatchCall, what: string, fields?: LogFields): void {
  context.telemetry.log('info', what, { ...watchFields(context.watch), ...caller, ...fields });
}

// Where in Consul's HTTP API each question goes.

import type { Scope } from '../../consul/agent';
import { namedPath } from '../../consul/client';
import { hashOf } from '../../diff/hash';
import { pairsOf, type Query } from '../../http/request';
import { type ConsulQuery, type QueryOf, sourceOf, withoutOverlap } from './queries';

/** What one request asks. Most queries are one question; the others are answered by several. */
export type Question =
  | Exclude<ConsulQuery, { type: 'keyprefix' | 'health' }>
  | (QueryOf<'keyprefix'> & { prefix: string })
  | (Omit<QueryOf<'acl_policies'>, 'type'> & { type: 'acl_policy'; id: string });

export function endpointOf(question: Question, defaults: Scope): { path: string; parameters: Query } {
  const given: Scope & { stale?: boolean; filter?: string } = { ...defaults, ...question };
  const scope = { ns: given.namespace, partition: given.partition };
  const servers = { ...scope, dc: given.datacenter, stale: given.stale, filter: given.filter };
  const at = (route: string, name: string, parameters: Query) => ({
    path: namedPath(route, name.replace(/^\//, '')),
    parameters,
  });

  switch (question.type) {
    case 'key':
      return at('kv/', question.key, servers);
    case 'keyprefix':
      return at('kv/', question.prefix, { ...servers, recurse: true });
    case 'services':
      return at('catalog/services', '', servers);
    case 'nodes':
      return at('catalog/nodes', '', servers);
    case 'service':
      return at('health/service/', question.service, {
        ...servers,
        tag: question.tag,
        passing: question.passingonly,
        peer: question.peer,
      });
    case 'checks':
      return question.service
        ? at('health/checks/', question.service, servers)
        : at('health/state/', question.state ?? 'any', servers);
    case 'event':
      return at('event/list', '', { name: question.name });
    case 'agent_service':
      return at('agent/service/', question.service_id, scope);
    case 'config_entries':
      return at('config/', question.kind, servers);
    case 'intentions':
      return at('connect/intentions', '', servers);
    case 'connect_roots':
      return at('agent/connect/ca/roots', '', { dc: given.datacenter });
    case 'connect_leaf':
      return at('agent/connect/ca/leaf/', question.service, scope);
    case 'acl_tokens':
      return at('acl/tokens', '', servers);
    case 'acl_policies':
      return at('acl/policies', '', servers);
    case 'acl_policy':
      return at('acl/policy/', question.id, servers);
    case 'acl_roles':
      return at('acl/roles', '', servers);
    case 'peerings':
      return at('peerings', '', { partition: given.partition });
  }
}

/**
 * The ingest believes only one of two senders that ask different things for one watch. So this is equal for
 * queries that cover the same entities, however they are written, and must stay so from release to release.
 */
export function queryDigest(wanted: ConsulQuery, defaults: Scope): string {
  const query = sourceOf(wanted);
  const questions: Question[] =
    query.type === 'keyprefix'
      ? withoutOverlap([query.prefix].flat()).map((prefix) => ({ ...query, prefix }))
      : [query];
  const requests = questions.map((question) => {
    const { path, parameters } = endpointOf(question, defaults);
    const pairs = pairsOf({ ...parameters, stale: undefined }).map((pair) => pair.join('='));
    return [path, ...new Set(pairs.sort())];
  });
  return hashOf(JSON.stringify(requests)).slice(0, 16);
}

// Signing in: where the token is kept, and what every page then has.
import { createContext } from 'preact';
import { useContext, useLayoutEffect, useState } from 'preact/hooks';
import type { WatchesBody } from '../../http/api';
import type { ApiClient } from '../logic/api-client';
import { hrefOf, viewOf } from '../logic/page-view';

/** What every page after sign-in can rely on. */
interface Session extends Pick<WatchesBody, 'watches' | 'access'> {
  api: ApiClient;
  /** Whether the last try to read the watches failed. */
  isStale: boolean;
  /** Reads the watches again now. */
  refresh(): void;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('Nothing is read before sign-in');
  return session;
}

const STORAGE_KEY = 'consul-changes-admin-token';
/** The first lasts as long as the tab. The second is shared by all tabs, and outlasts the browser. */
const STORAGES = ['sessionStorage', 'localStorage'] as const;

type StorageName = (typeof STORAGES)[number];

export function useToken() {
  const [token, setToken] = useState(() => tokenFromLink() ?? STORAGES.map(storedIn).find(Boolean));
  const [refusal, setRefusal] = useState<string>();

  useLayoutEffect(() => {
    // A link that is pasted into a tab with the console in it does not load the page again.
    function follow(): void {
      const linked = tokenFromLink();
      if (linked) setToken(linked);
    }
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);

  return {
    token,
    refusal,
    signIn(given: string, staysOnDevice: boolean): void {
      store(staysOnDevice ? 'localStorage' : 'sessionStorage', given);
      setToken(given);
    },
    /** With the server's `reason`, only the refused token is forgotten: an old link must not sign the device out. */
    signOut(reason?: string): void {
      for (const name of STORAGES) if (!reason || storedIn(name) === token) store(name, undefined);
      setRefusal(reason);
      setToken(undefined);
    },
  };
}

/** `serve` prints a link with `#token=…`. The token moves to the tab's storage, out of the address and the back button. */
function tokenFromLink(): string | undefined {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token === null) return undefined;
  history.replaceState(null, '', hrefOf(viewOf(location.hash)));
  // A header cannot carry anything else, so the server could not even refuse it.
  if (!/^[ -~]+$/.test(token)) return undefined;
  store('sessionStorage', token);
  return token;
}

function storedIn(name: StorageName): string | undefined {
  try {
    return window[name].getItem(STORAGE_KEY) ?? undefined;
  } catch {
    return undefined;
  }
}

function store(name: StorageName, token: string | undefined): void {
  try {
    if (token) window[name].setItem(STORAGE_KEY, token);
    else window[name].removeItem(STORAGE_KEY);
  } catch {
    // The browser refuses storage, so the token lasts until a reload.
  }
}

import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { go } from '../hooks/use-view';
import { hrefOf, type PageView } from '../logic/page-view';
import { Name } from './users-text';

/** The one search box. It narrows the page that is open, and from an entity's page it searches every watch. */
export function Search({ view }: { view: PageView }) {
  const [text, setText] = useState('');
  useLayoutEffect(() => setText(view.search ?? ''), [view]);
  const isListing = !view.entity && (view.page !== 'compare' || view.old);
  const search = (typed: string) => go({ ...(isListing && view), search: typed.trim() });

  const field = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    function focusOnSlash(event: KeyboardEvent): void {
      const isTyping = document.activeElement?.matches('input:not([type=checkbox]), select');
      if (event.key !== '/' || event.ctrlKey || event.metaKey || isTyping) return;
      event.preventDefault();
      field.current?.focus();
      field.current?.select();
    }
    addEventListener('keydown', focusOnSlash);
    return () => removeEventListener('keydown', focusOnSlash);
  }, []);

  function submit(event: Event): void {
    event.preventDefault();
    search(text);
  }

  function edit(typed: string): void {
    setText(typed);
    if (typed === '' && view.search) search('');
  }

  return (
    <form class="search" onSubmit={submit}>
      <input
        ref={field}
        type="search"
        aria-keyshortcuts="/"
        aria-label="Search"
        placeholder={view.page === 'watches' ? 'Find a watch' : 'Find a service, node or key'}
        autocapitalize="off"
        spellcheck={false}
        value={text}
        onInput={(event) => edit(event.currentTarget.value)}
      />
      <kbd>/</kbd>
    </form>
  );
}

/** Says which search or prefix narrows the list, with a link that clears it. */
export function ActiveSearch({ view }: { view: PageView }) {
  const { search, prefix } = view;
  if (!search && !prefix) return null;
  return (
    <p class="narrowing">
      {search && (
        <span>
          Matching{' '}
          <b>
            <Name path={[search]} />
          </b>
        </span>
      )}
      {prefix && (
        <span>
          Starting with{' '}
          <b>
            <Name path={[prefix]} />
          </b>
        </span>
      )}
      <a href={hrefOf({ ...view, search: undefined, prefix: undefined })}>Show all</a>
      {search && (view.watch || view.page) && <a href={hrefOf({ search })}>Search all changes</a>}
    </p>
  );
}

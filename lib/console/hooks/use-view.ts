import { useLayoutEffect, useState } from 'preact/hooks';
import { hrefOf, type PageView, viewOf } from '../logic/page-view';

export function useView(): PageView {
  const [view, setView] = useState(() => viewOf(location.hash));
  // `useEffect` waits until the page is drawn, and would miss a change of the address before that.
  useLayoutEffect(() => {
    const follow = () => setView(viewOf(location.hash));
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return view;
}

export function go(view: PageView): void {
  location.hash = hrefOf(view);
}

import type { ComponentChildren } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { hrefOf, viewOf } from '../logic/page-view';

interface HeadingProps {
  /** Also goes into the browser's history, so it must not contain an entity's name. */
  title: string;
  shown?: ComponentChildren;
  /** The pages above this one: the list of watches, and perhaps a watch. */
  trail?: { watch?: string };
  children?: ComponentChildren;
}

/** The search box is there before the first page has loaded. */
function isTypingSearch(): boolean {
  const field = document.querySelector<HTMLInputElement>('.search input:focus');
  return field !== null && field.value.trim() !== (viewOf(location.hash).search ?? '');
}

/** Takes the focus when its page opens, as a page load would. */
export function Heading({ title, shown = title, trail, children }: HeadingProps) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · consul-changes`;
    if (!isTypingSearch()) heading.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [title]);

  return (
    <div class="heading">
      {trail && (
        <nav aria-label="Breadcrumb">
          <a href={hrefOf({ page: 'watches' })}>Watches</a>
          {trail.watch && <a href={hrefOf(trail)}>{trail.watch}</a>}
        </nav>
      )}
      <h1 ref={heading} tabIndex={-1}>
        {shown}
      </h1>
      {children}
    </div>
  );
}

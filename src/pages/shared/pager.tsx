import type { ComponentChildren, VNode } from 'preact';

/** A button's words, and its action, or false if there is no such page. */
type Step = readonly [string, (() => void) | false];

export function Pager({
  back,
  on,
  children,
}: {
  back: Step;
  on: Step;
  children?: ComponentChildren;
}): VNode | null {
  if (!back[1] && !on[1]) return null;
  const button = ([words, go]: Step): VNode => (
    <button type="button" disabled={!go} onClick={go || undefined}>
      {words}
    </button>
  );
  return (
    <div class="row spread">
      {button(back)}
      <span class="muted">{children}</span>
      {button(on)}
    </div>
  );
}

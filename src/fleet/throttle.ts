/**
 * The first call runs at once. Further calls within `gapMs` are merged into one, which runs at the end of
 * that time.
 */
export function throttle(gapMs: number, action: () => void): () => void {
  let isResting = false;
  let isOwed = false;
  const call = (): void => {
    isOwed = isResting;
    if (isResting) return;
    isResting = true;
    setTimeout(() => {
      isResting = false;
      if (isOwed) call();
    }, gapMs).unref();
    action();
  };
  return call;
}

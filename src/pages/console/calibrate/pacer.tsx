import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { t } from '../../shared/words.js';

/** Six breaths a minute. */
const HALF_BREATH_MS = 5000;

export function Pacer(): VNode {
  const [halfCount, setHalfCount] = useState(0);
  useEffect(() => {
    setHalfCount(1);
    const timer = setInterval(() => setHalfCount((count) => count + 1), HALF_BREATH_MS);
    return () => clearInterval(timer);
  }, []);
  const isIn = halfCount % 2 === 1;
  return (
    <div class="pacer">
      <i class={isIn ? 'full' : undefined} style={{ transitionDuration: `${HALF_BREATH_MS}ms` }} />
      <span role="status">{isIn || halfCount === 0 ? t('Breathe in') : t('Breathe out')}</span>
    </div>
  );
}

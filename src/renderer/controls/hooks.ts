/** Hooks that watch the browser: an element's size, whether it has been seen, and the theme. */
import { useLayoutEffect, useState, useSyncExternalStore } from 'react';
import { useStore } from '../store/store.ts';

/** The inner size of an element, kept up to date. */
export function useSize(element: HTMLElement | null): { width: number; height: number } {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    if (!element) return;
    const measure = () => setSize({ width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    measure();
    observer.observe(element);
    return () => observer.disconnect();
  }, [element]);
  return size;
}

const prefersDark = matchMedia('(prefers-color-scheme: dark)');

function watchScheme(onChange: () => void): () => void {
  prefersDark.addEventListener('change', onChange);
  return () => prefersDark.removeEventListener('change', onChange);
}

export function useIsDark(): boolean {
  const theme = useStore((state) => state.preferences.theme);
  const isSystemDark = useSyncExternalStore(watchScheme, () => prefersDark.matches);
  return theme === 'system' ? isSystemDark : theme === 'dark';
}

/** Turns true when the element first scrolls into view, so that unseen parts cost nothing. */
export function useHasBeenSeen(element: HTMLElement | null): boolean {
  const [isSeen, setSeen] = useState(false);
  useLayoutEffect(() => {
    if (!element) return;
    const observer = new IntersectionObserver((entries) => {
      if (entries.some((entry) => entry.isIntersecting)) setSeen(true);
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, [element]);
  return isSeen;
}

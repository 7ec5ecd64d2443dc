import { Copy } from 'lucide-react';
import { getState } from '../store/store.ts';
import { IconButton } from './IconButton.tsx';

/** Puts text on the clipboard, and tells the user whether that worked. */
export function copyText(text: string): void {
  const { tell, fail } = getState();
  navigator.clipboard.writeText(text).then(() => tell('Copied.'), fail);
}

/** A block of code with a button that copies it. */
export function Code({ text }: { text: string }) {
  return (
    <div className="code">
      <pre>{text}</pre>
      <IconButton label="Copy the code" icon={Copy} onClick={() => copyText(text)} />
    </div>
  );
}

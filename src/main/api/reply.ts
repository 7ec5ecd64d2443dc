/**
 * A reply that streams JSON lines. Each chunk of it wakes three processes and may draw a frame, so
 * after the first line they are sent in bursts.
 */
export class JsonLinesReply {
  readonly stream: ReadableStream<Uint8Array>;
  private output: ReadableStreamDefaultController<Uint8Array> | undefined;
  private unsent = '';
  /** While this timer runs, new lines wait for the next burst. */
  private pause: NodeJS.Timeout | undefined;

  /** `onDrop` is called if the reader goes away. */
  constructor(
    private readonly burstEveryMs: number,
    onDrop: () => void,
  ) {
    this.stream = new ReadableStream({
      start: (output) => {
        this.output = output;
      },
      cancel: () => {
        this.output = undefined;
        onDrop();
      },
    });
  }

  private flush(): void {
    clearTimeout(this.pause);
    this.pause = undefined;
    if (!this.unsent) return;
    this.output?.enqueue(Buffer.from(this.unsent));
    this.unsent = '';
    this.pause = setTimeout(() => this.flush(), this.burstEveryMs);
  }

  send(event: unknown): void {
    this.unsent += `${JSON.stringify(event)}\n`;
    if (!this.pause) this.flush();
  }

  end(): void {
    this.flush();
    this.output?.close();
    this.output = undefined;
  }
}

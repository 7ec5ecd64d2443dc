/**
 * A stream of JSON lines. Each piece of it wakes three processes and may draw a frame, so after the
 * first line they go in bursts.
 */
export class Reply {
  readonly stream: ReadableStream<Uint8Array>;
  private output: ReadableStreamDefaultController<Uint8Array> | undefined;
  private lines = '';
  private pause: NodeJS.Timeout | undefined;

  /** `onDrop` is called if the reader goes away. */
  constructor(
    private readonly burstEveryMs: number,
    onDrop: () => void,
  ) {
    this.stream = new ReadableStream({
      start: (output) => void (this.output = output),
      cancel: () => {
        this.output = undefined;
        onDrop();
      },
    });
  }

  private flush(): void {
    clearTimeout(this.pause);
    this.pause = undefined;
    if (!this.lines) return;
    this.output?.enqueue(Buffer.from(this.lines));
    this.lines = '';
    this.pause = setTimeout(() => this.flush(), this.burstEveryMs);
  }

  send(event: unknown): void {
    this.lines += `${JSON.stringify(event)}\n`;
    if (!this.pause) this.flush();
  }

  end(): void {
    this.flush();
    this.output?.close();
    this.output = undefined;
  }
}

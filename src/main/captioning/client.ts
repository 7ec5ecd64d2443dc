/** Asks a model about one picture or sound. */
import * as z from 'zod';
import type { ModelSettings } from '../../shared/api/captioning.ts';
import { InputError } from '../../shared/errors.ts';
import { asBuffer } from '../formats/bytes.ts';
import { tryParse } from '../system/try-parse.ts';
import type { Job } from '../workers/job.ts';
import { readCompletion, readTranscription, type Answer } from './answer.ts';
import { EndpointConnection, type ServerReply } from './connection.ts';
import { parseEndpoint } from './endpoint.ts';
import type { ModelQuestion } from './question.ts';

/** Servers are set for chat, whose variety would here be invention. */
const TEMPERATURE = 0.2;

const modelList = z.object({ data: z.array(z.object({ id: z.string() })) });

export class ModelClient {
  private readonly connection: EndpointConnection;
  /** OpenAI's reasoning models refuse a temperature and `max_tokens`, which all other servers take. */
  private isReasoningModel = false;

  constructor(
    private readonly settings: ModelSettings,
    key: string | undefined,
    job: Job,
  ) {
    this.connection = new EndpointConnection(
      parseEndpoint(settings.endpoint),
      key,
      settings.timeout,
      job,
    );
  }

  private async describe(question: ModelQuestion): Promise<ServerReply> {
    const { model, maxTokens } = this.settings;
    const { isReasoningModel: isStrict } = this;
    const url = `data:${question.mime};base64,${asBuffer(question.bytes).toString('base64')}`;
    const content = [
      { type: 'image_url', image_url: { url } },
      { type: 'text', text: question.prompt },
    ];
    const limits = isStrict
      ? { max_completion_tokens: maxTokens }
      : { max_tokens: maxTokens, temperature: TEMPERATURE };
    const body = { model, messages: [{ role: 'user', content }], stream: false, ...limits };
    const upload = { type: 'application/json', body: JSON.stringify(body) };
    const reply = await this.connection.send('chat/completions', upload);
    const refusal = 'failure' in reply && reply.status === 400 ? reply.failure : '';
    if (isStrict || !/unsupported.*(max_tokens|temperature)/i.test(refusal)) return reply;
    this.isReasoningModel = true;
    return this.describe(question);
  }

  private async transcribe({
    bytes,
    mime,
    extension,
    prompt,
  }: ModelQuestion): Promise<ServerReply> {
    const { model, language } = this.settings;
    const form = new FormData();
    form.set('model', model);
    form.set('response_format', 'json');
    if (language) form.set('language', language);
    if (prompt) form.set('prompt', prompt);
    form.set('file', new Blob([new Uint8Array(bytes)], { type: mime }), `audio.${extension}`);
    // The `fetch` that goes through proxies does not know this Node's FormData.
    const encoded = new Response(form);
    const type = encoded.headers.get('Content-Type') ?? '';
    return this.connection.send('audio/transcriptions', {
      type,
      body: await encoded.arrayBuffer(),
    });
  }

  async ask(question: ModelQuestion): Promise<Answer> {
    const isPicture = question.kind === 'image';
    const reply = await (isPicture ? this.describe(question) : this.transcribe(question));
    if ('failure' in reply) return { problem: reply.failure, isFailure: true };
    return isPicture
      ? readCompletion(reply.body, this.settings.asTags)
      : readTranscription(reply.body);
  }

  async listModels(): Promise<string[]> {
    const reply = await this.connection.send('models');
    const list = 'body' in reply ? tryParse(modelList, reply.body) : undefined;
    if (list) return list.data.map(({ id }) => id).sort();
    const why = 'failure' in reply ? reply.failure : 'its answer is no list';
    throw new InputError(`The models could not be listed: ${why}. Type the model's name.`);
  }
}

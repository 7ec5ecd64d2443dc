/** Asks a model about one picture or sound. */
import * as z from 'zod';
import type { ModelSettings } from '../../shared/api/captioning.ts';
import { InputError } from '../../shared/errors.ts';
import { asBuffer } from '../formats/bytes.ts';
import { tryParse } from '../system/try-parse.ts';
import type { Job } from '../workers/job.ts';
import { readCompletion, readTranscription, type ModelAnswer } from './answer.ts';
import { EndpointConnection, type ServerReply } from './connection.ts';
import { parseEndpoint } from './endpoint.ts';
import type { ModelQuestion } from './question.ts';

/**
 * Servers' own temperatures are meant for chat. In a caption, that much variety would be invention.
 */
const TEMPERATURE = 0.2;

const modelList = z.object({ data: z.array(z.object({ id: z.string() })) });

/** A client for a server with OpenAI's routes for chat, transcripts and the list of models. */
export class ModelClient {
  private readonly connection: EndpointConnection;
  /**
   * Set once the server has refused a temperature or `max_tokens`, as OpenAI's reasoning models do.
   * All other servers take both.
   */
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
    const { isReasoningModel } = this;
    const url = `data:${question.mime};base64,${asBuffer(question.bytes).toString('base64')}`;
    const content = [
      { type: 'image_url', image_url: { url } },
      { type: 'text', text: question.prompt },
    ];
    const limits = isReasoningModel
      ? { max_completion_tokens: maxTokens }
      : { max_tokens: maxTokens, temperature: TEMPERATURE };
    const body = { model, messages: [{ role: 'user', content }], stream: false, ...limits };
    const request = { type: 'application/json', body: JSON.stringify(body) };
    const reply = await this.connection.send('chat/completions', request);
    const refusal = 'failure' in reply && reply.status === 400 ? reply.failure : '';
    if (isReasoningModel || !/unsupported.*(max_tokens|temperature)/i.test(refusal)) return reply;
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

  async ask(question: ModelQuestion): Promise<ModelAnswer> {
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
